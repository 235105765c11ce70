fn main() -> std::process::ExitCode {
    nubar::run()
}
