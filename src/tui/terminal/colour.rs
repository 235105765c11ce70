//! Colours as a terminal can show them: true colour, 256, 16, or none.

use ratatui::style::Color;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Depth {
    None,
    Sixteen,
    Indexed,
    True,
}

const NAMED: [Color; 16] = [
    Color::Black,
    Color::Red,
    Color::Green,
    Color::Yellow,
    Color::Blue,
    Color::Magenta,
    Color::Cyan,
    Color::Gray,
    Color::DarkGray,
    Color::LightRed,
    Color::LightGreen,
    Color::LightYellow,
    Color::LightBlue,
    Color::LightMagenta,
    Color::LightCyan,
    Color::White,
];

/// Returns the red, green and blue of one of the 240 colours that all terminals agree on.
fn rgb(index: u8) -> [u8; 3] {
    match index.checked_sub(232) {
        Some(grey) => [8 + 10 * grey; 3],
        None => [36, 6, 1]
            .map(|place| (index - 16) / place % 6)
            .map(|level| if level == 0 { 0 } else { 55 + 40 * level }),
    }
}

/// Picks a colour by hue and lightness, as the nearest by distance would turn most soft colours
/// grey.
fn nearest_of_sixteen(colour: [u8; 3]) -> u8 {
    let low = colour.into_iter().min().unwrap_or(0);
    let high = colour.into_iter().max().unwrap_or(0);
    if high - low < 48 {
        return [0, 8, 7, 15]
            [usize::from(high >= 70) + usize::from(high >= 150) + usize::from(high >= 225)];
    }
    let hue: u8 = colour
        .into_iter()
        .zip([1, 2, 4])
        .filter(|(level, _)| *level > low + (high - low) / 2)
        .map(|(_, bit)| bit)
        .sum();
    if high > 200 { hue + 8 } else { hue }
}

impl Depth {
    pub fn detect(variable: impl Fn(&str) -> Option<String>) -> Depth {
        let [no_colour, colours, term] =
            ["NO_COLOR", "COLORTERM", "TERM"].map(|name| variable(name).unwrap_or_default());
        let is_dec = term
            .strip_prefix("vt")
            .is_some_and(|model| model.starts_with(char::is_numeric));
        match () {
            () if !no_colour.is_empty() || is_dec => Depth::None,
            () if colours == "truecolor" || colours == "24bit" || term.ends_with("direct") => {
                Depth::True
            }
            () if term.contains("256") => Depth::Indexed,
            () => Depth::Sixteen,
        }
    }

    /// Returns the colour's SGR parameters, or `None` for the terminal's own colour.
    pub fn code(self, colour: Color, background: bool) -> Option<String> {
        let base = if background { 40 } else { 30 };
        let distance = |index: u8, wanted: [u8; 3]| {
            rgb(index)
                .into_iter()
                .zip(wanted)
                .map(|(one, other)| u32::from(one.abs_diff(other)).pow(2))
                .sum::<u32>()
        };
        let index = match (colour, self) {
            (Color::Reset, _) | (_, Depth::None) => return None,
            (Color::Rgb(red, green, blue), Depth::True) => {
                return Some(format!("{};2;{red};{green};{blue}", base + 8));
            }
            (Color::Rgb(red, green, blue), Depth::Indexed) => {
                (16..=255).min_by_key(|&index| distance(index, [red, green, blue]))?
            }
            (Color::Rgb(red, green, blue), _) => nearest_of_sixteen([red, green, blue]),
            (Color::Indexed(index @ 16..), Depth::Sixteen) => nearest_of_sixteen(rgb(index)),
            (Color::Indexed(index), _) => index,
            _ => NAMED.iter().position(|named| *named == colour)? as u8,
        };
        Some(match index {
            0..8 => (base + index).to_string(),
            8..16 => (base + 52 + index).to_string(),
            _ => format!("{};5;{index}", base + 8),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_real_vt_has_no_colour() {
        let depth = |term: &str| Depth::detect(|name| (name == "TERM").then(|| term.into()));
        assert_eq!(
            ["vte-256color", "vte", "vt220"].map(depth),
            [Depth::Indexed, Depth::Sixteen, Depth::None]
        );
    }

    #[test]
    fn true_colour_falls_back_to_256_then_16_then_none() {
        let codes = [Depth::True, Depth::Indexed, Depth::Sixteen, Depth::None]
            .map(|depth| depth.code(Color::Rgb(255, 95, 95), false));
        assert_eq!(
            codes.each_ref().map(Option::as_deref),
            [Some("38;2;255;95;95"), Some("38;5;203"), Some("91"), None]
        );
        assert_eq!(Depth::True.code(Color::Cyan, true).unwrap(), "46");
    }
}
