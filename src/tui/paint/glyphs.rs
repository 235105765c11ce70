//! ASCII in place of every other sign, for terminals without UTF-8.

/// Signs in text, which may take several letters.
pub fn spelled(text: &str) -> String {
    let spell = |letter: char| -> String {
        match letter {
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

/// Signs that fill one cell.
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
        '▃' => '-',
        '▄' => '=',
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
        '∂' => 'd',
        _ => '?',
    }
}
