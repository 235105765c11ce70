//! A theme has a style for each role, and is read from YAML.

use std::path::{Path, PathBuf};

use ratatui::style::{Color, Modifier, Style};

use crate::error::{Error, Result, Within, bail, unknown};
use crate::scenario::{Node, encoding, file, yaml};
use crate::text::{position, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Text,
    Faint,
    Border,
    Focus,
    Title,
    Given,
    Inherited,
    Derived,
    Cursor,
    Selection,
    Error,
    Weak,
    Better,
    Worse,
    Curve,
    SecondCurve,
}

impl Role {
    /// Returns this role, or `other` where the condition holds.
    pub fn unless(self, condition: bool, other: Role) -> Role {
        if condition { other } else { self }
    }
}

const ROLES: [&str; 16] = [
    "text",
    "faint",
    "border",
    "focus",
    "title",
    "given",
    "inherited",
    "derived",
    "cursor",
    "selection",
    "error",
    "weak",
    "better",
    "worse",
    "curve",
    "second_curve",
];

macro_rules! themes {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../themes/", $name, ".yaml")))),*] };
}

const BUILT_IN: [(&str, &str); 6] = themes![
    "default",
    "dark",
    "light",
    "high-contrast",
    "colour-blind",
    "monochrome"
];

#[derive(Clone, Debug, Default)]
pub struct Theme {
    pub name: String,
    styles: [Style; ROLES.len()],
}

/// Returns `$XDG_…_HOME/nubar`, or the usual place below the home folder.
pub fn user_folder(variable: &str, usual: &str) -> Option<PathBuf> {
    let chosen = std::env::var_os(variable)
        .map(PathBuf::from)
        .filter(|path| path.is_absolute());
    Some(
        chosen
            .or_else(|| Some(std::env::home_dir()?.join(usual)))?
            .join("nubar"),
    )
}

impl Theme {
    /// Returns the built-in themes' names, then those of the themes in the user's folder.
    pub fn names(folder: Option<&Path>) -> Vec<String> {
        let files = folder
            .and_then(|folder| folder.read_dir().ok())
            .into_iter()
            .flatten()
            .flatten();
        let mut own: Vec<String> = files
            .filter_map(|file| {
                file.file_name()
                    .to_str()?
                    .strip_suffix(".yaml")
                    .map(String::from)
            })
            .collect();
        own.retain(|name| BUILT_IN.iter().all(|(built_in, _)| built_in != name));
        own.sort();
        BUILT_IN
            .iter()
            .map(|(name, _)| name.to_string())
            .chain(own)
            .collect()
    }

    /// Loads a theme from the user's folder, the built-in ones, or a file, in that order.
    pub fn load(name: &str, folder: Option<&Path>) -> Result<Theme> {
        let own = folder
            .map(|folder| folder.join(format!("{name}.yaml")))
            .filter(|path| path.is_file());
        let built_in = position(
            BUILT_IN.iter().map(|(name, _)| *name),
            &name.replace("color", "colour"),
        );
        let path = match (own, built_in) {
            (Some(path), _) => path,
            (None, Some(index)) => return Theme::parse(BUILT_IN[index].0, BUILT_IN[index].1),
            (None, None) if Path::new(name).is_file() => name.into(),
            (None, None) => {
                return Err(unknown(
                    "theme",
                    name,
                    Theme::names(folder).iter().map(String::as_str),
                ));
            }
        };
        let read = || Theme::parse(name, &encoding::decode(&file::read(&path)?)?.0);
        read().map_err(|error| error.in_file(path.display()))
    }

    /// Parses a theme. Roles that the text leaves out keep the default theme's styles.
    fn parse(name: &str, text: &str) -> Result<Theme> {
        let mut theme = Theme {
            name: name.into(),
            ..Theme::default()
        };
        for text in [BUILT_IN[0].1, text] {
            let roles @ Node::Map(_) = yaml::parse(text)? else {
                bail!("expected roles with their styles, such as `title: bold cyan`")
            };
            for (role, words) in roles.entries() {
                let index = position(ROLES.into_iter(), role)
                    .ok_or_else(|| unknown("role", role, ROLES))?;
                let words = words.as_text().ok_or_else(|| {
                    Error::new("the style is missing; put a colour that starts with # in quotes")
                });
                theme.styles[index] = words.and_then(style).within(role.as_str())?;
            }
        }
        // Whatever the theme, these two roles must show without colour.
        for (role, mark) in [
            (Role::Cursor, Modifier::REVERSED),
            (Role::Selection, Modifier::UNDERLINED),
        ] {
            theme.styles[role as usize] = theme.styles[role as usize].add_modifier(mark);
        }
        Ok(theme)
    }

    pub fn style(&self, role: Role) -> Style {
        Style::reset()
            .patch(self.styles[Role::Text as usize])
            .patch(self.styles[role as usize])
    }
}

/// Parses words such as `bold cyan` or `#e0e0e0 on #1c1c1c`.
fn style(words: &str) -> Result<Style> {
    let mut style = Style::new();
    let mut is_background = false;
    for word in words.to_lowercase().split_whitespace() {
        let colour = || {
            word.parse::<Color>().map_err(|_| Error::new(format!("{} is no style; use bold, dim, italic, underline, reverse, a colour name, 0 to 255 or #rrggbb", quoted(word))))
        };
        style = match word {
            "plain" | "on" => style,
            "bold" => style.add_modifier(Modifier::BOLD),
            "dim" => style.add_modifier(Modifier::DIM),
            "italic" => style.add_modifier(Modifier::ITALIC),
            "underline" => style.add_modifier(Modifier::UNDERLINED),
            "reverse" => style.add_modifier(Modifier::REVERSED),
            _ if !word.is_ascii() => {
                bail!("{} is no style; use English colour names", quoted(word))
            }
            _ if is_background => style.bg(colour()?),
            _ => style.fg(colour()?),
        };
        is_background = word == "on";
    }
    Ok(style)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_theme_gives_every_role_and_tells_origins_apart_without_colour() {
        for (name, text) in BUILT_IN {
            assert_eq!(
                yaml::parse(text).unwrap().keys().collect::<Vec<_>>(),
                ROLES,
                "{name}"
            );
            let theme = Theme::load(name, None).unwrap();
            let [given, inherited, derived] = [Role::Given, Role::Inherited, Role::Derived]
                .map(|role| theme.style(role).add_modifier);
            assert!(
                given != inherited && inherited != derived && given != derived,
                "{name}"
            );
        }
    }

    #[test]
    fn a_users_theme_overrides_some_roles_and_a_bad_one_names_its_fault() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("mine.yaml"), "title: '#ff8800 on blue'").unwrap();
        std::fs::write(folder.path().join("bad.yaml"), "titel: red").unwrap();
        assert!(Theme::names(Some(folder.path())).contains(&"mine".to_string()));
        let title = Theme::load("mine", Some(folder.path()))
            .unwrap()
            .style(Role::Title);
        assert_eq!(
            (title.fg, title.bg),
            (Some(Color::Rgb(255, 136, 0)), Some(Color::Blue))
        );
        assert!(
            Theme::load("bad", Some(folder.path()))
                .unwrap_err()
                .to_string()
                .contains("did you mean \"title\"")
        );
    }
}
