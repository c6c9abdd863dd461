//! The `meshwright` program.

fn main() -> std::process::ExitCode {
    meshwright_cli::run()
}
