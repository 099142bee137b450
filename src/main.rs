fn main() -> std::process::ExitCode {
    poolscope::main()
}
