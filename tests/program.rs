//! The program under another name, so that Cargo builds it for the tests and tells them its path.

fn main() -> std::process::ExitCode {
    meshwright_cli::run()
}
