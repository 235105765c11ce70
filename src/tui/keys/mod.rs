//! Maps keys to actions. The meaning depends on the key and the chosen set of keys, and never on
//! timing.

mod action;
mod table;

pub use action::{Action, Export, Motion, ViewAction, ViewName};
pub use table::{Binding, GROUPS};

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// The keys decide what a letter does outside a cell that is being typed.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Keys {
    /// A letter starts typing, and Space opens the menu
    #[default]
    Standard,
    /// A letter acts as if Space had come first, and hjkl move
    Vi,
}

impl Keys {
    pub const ALL: [Keys; 2] = [Keys::Standard, Keys::Vi];

    pub fn name(self) -> &'static str {
        match self {
            Keys::Standard => "standard",
            Keys::Vi => "vi",
        }
    }

    /// Spells out how a key of the table is pressed, as a letter may need Space first.
    pub fn spell(self, key: &str) -> String {
        let is_letter: bool =
            bindings().any(|own| own.letter.is_some_and(|letter| key.chars().eq([letter])));
        if is_letter && self == Keys::Standard {
            format!("Space {key}")
        } else {
            key.into()
        }
    }

    /// Returns the shortest way to an action; empty for one that only the palette has.
    pub fn way_to(self, binding: &Binding) -> String {
        match (binding.keys.split_whitespace().next(), binding.letter) {
            (Some(key), _) => key.into(),
            (None, Some(letter)) => self.spell(&letter.to_string()),
            (None, None) => String::new(),
        }
    }
}

pub enum KeyMeaning {
    Act(Action),
    Type(char),
}

pub fn meaning(key: &KeyEvent, keys: Keys) -> Option<KeyMeaning> {
    if let Some(action) = direct(key) {
        return Some(KeyMeaning::Act(action));
    }
    let letter: char = printed(key)?;
    if keys == Keys::Standard || letter.is_ascii_digit() || letter == '.' {
        return Some(KeyMeaning::Type(letter));
    }
    after_space(key).map(KeyMeaning::Act)
}

pub fn bindings() -> impl Iterator<Item = &'static Binding> {
    GROUPS.iter().flat_map(|(_, bindings)| bindings.iter())
}

/// Returns the key's name, as the table spells it.
pub fn name(key: &KeyEvent) -> String {
    match key.code {
        KeyCode::Char(letter) if is_control(key) => format!("Ctrl-{}", letter.to_ascii_uppercase()),
        KeyCode::Char(' ') => "Space".into(),
        KeyCode::Char(letter) => letter.into(),
        KeyCode::PageUp => "PgUp".into(),
        KeyCode::PageDown => "PgDn".into(),
        KeyCode::BackTab => "Shift-Tab".into(),
        KeyCode::F(number) => format!("F{number}"),
        code => format!("{code:?}"),
    }
}

fn is_control(key: &KeyEvent) -> bool {
    key.modifiers.contains(KeyModifiers::CONTROL)
}

/// Returns the character that the key would type.
pub fn printed(key: &KeyEvent) -> Option<char> {
    match key.code {
        KeyCode::Char(letter) if !is_control(key) => Some(letter),
        _ => None,
    }
}

/// Returns what the key does at once, with either set of keys.
pub fn direct(key: &KeyEvent) -> Option<Action> {
    let name: String = name(key);
    bindings()
        .find(|binding| binding.keys.split(' ').any(|bound| bound == name))
        .map(|binding| binding.action)
}

/// Returns what the key does in the menu.
pub fn after_space(key: &KeyEvent) -> Option<Action> {
    let lettered = |letter: char| bindings().find(|binding| binding.letter == Some(letter));
    let binding: Option<&Binding> = printed(key).and_then(lettered);
    binding.map(|own| own.action).or_else(|| direct(key))
}

pub fn motion(key: &KeyEvent, keys: Keys) -> Option<Motion> {
    match meaning(key, keys)? {
        KeyMeaning::Act(Action::Move(motion)) => Some(motion),
        _ => None,
    }
}

/// Returns whether the key is Ctrl-Q, which closes any dialog and goes on to quit.
pub fn leaves(key: &KeyEvent) -> bool {
    is_control(key) && key.code == KeyCode::Char('q')
}

pub fn undoes(key: &KeyEvent) -> bool {
    direct(key) == Some(Action::Undo)
}

/// Returns whether the key closes a dialog.
pub fn dismisses(key: &KeyEvent) -> bool {
    key.code == KeyCode::Esc || direct(key) == Some(Action::Quit)
}

/// Returns whether the key keeps its meaning in a cell or the source pane.
pub fn interrupts_typing(key: &KeyEvent) -> bool {
    let is_wanted: bool = matches!(
        direct(key),
        Some(Action::Save | Action::Open | Action::New | Action::Help | Action::Quit)
    );
    is_wanted && printed(key).is_none()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_is_bound_twice_and_none_that_acts_at_once_starts_a_word_or_number() {
        let direct: Vec<&str> = bindings()
            .flat_map(|own| own.keys.split_whitespace())
            .collect();
        let letters = bindings().filter_map(|own| own.letter.map(String::from));
        let mut all: Vec<String> = letters
            .chain(direct.iter().map(|&key| key.into()))
            .collect();
        all.sort_unstable();
        assert_eq!(all.windows(2).find(|pair| pair[0] == pair[1]), None);
        let mut signs: Vec<&str> = direct.into_iter().filter(|key| key.len() == 1).collect();
        signs.sort_unstable();
        assert_eq!(signs, ["+", "-", "/", ":", "?"]);
    }
}
