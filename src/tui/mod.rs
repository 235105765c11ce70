pub struct Launch {
    pub file: Option<std::path::PathBuf>,
    pub theme: Option<String>,
    pub ascii: bool,
    pub mouse: bool,
    pub overrides: Vec<crate::scenario::build::Override>,
    pub budget: usize,
}
pub fn run(_: Launch) -> crate::error::Result<()> {
    Ok(())
}
