//! ASCII replaces all other signs on terminals without UTF-8.

use encoding_rs::Encoding;

/// Returns whether the terminal's own encoding has the letter, which can then stay.
pub fn is_letter_of(charset: Option<&'static Encoding>, letter: char) -> bool {
    let has = |charset: &'static Encoding| {
        matches!(
            charset.encode(letter.encode_utf8(&mut [0; 4])).0[..],
            [0xa0..=0xff]
        )
    };
    letter.is_alphabetic() && charset.is_some_and(has)
}

/// Replaces the signs in running text, where a replacement may take several letters.
pub fn spelled(text: &str, charset: Option<&'static Encoding>) -> String {
    let spell = |letter: char| -> String {
        match letter {
            _ if is_letter_of(charset, letter) => letter.into(),
            'λ' => "lambda".into(),
            'μ' => "mu".into(),
            'ν' => "nu".into(),
            'ρ' => "rho".into(),
            'ξ' => "xi".into(),
            'ζ' => "zeta".into(),
            'α' => "alpha".into(),
            'Ĝ' => "Ghat".into(),
            '√' => "sqrt ".into(),
            '±' => "+-".into(),
            '≥' => ">=".into(),
            _ => single(letter).into(),
        }
    };
    text.chars().map(spell).collect()
}

/// Replaces a sign that must fill exactly one cell.
pub fn single(letter: char) -> char {
    match letter {
        _ if letter.is_ascii() => letter,
        '─' | '╌' => '-',
        '━' => '=',
        '│' | '┊' => '|',
        '┃' | '█' | '▇' | '■' => '#',
        '\u{2500}'..='\u{257f}' => '+',
        '▁' => '_',
        '▂' | '·' | '⋯' => '.',
        '▃' | '▪' => '-',
        '▄' => '=',
        '⣀' | '⠤' | '⠒' | '⠉' => ':',
        '▅' | '▆' | '•' | '\u{2801}'..='\u{28ff}' => '*',
        '\u{2800}' => ' ',
        '●' | '◉' => '@',
        '○' => 'o',
        '◆' => '#',
        '▲' | '↑' => '^',
        '▼' | '↓' => 'v',
        '▸' | '→' | '›' => '>',
        '←' | '‹' => '<',
        '…' | '≈' => '~',
        '×' => 'x',
        '÷' => '/',
        '∂' => 'd',
        _ => '?',
    }
}
