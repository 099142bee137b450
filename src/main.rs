fn main() -> std::process::ExitCode {
    poolscope::internal::main()
}
