//! Compiles the libraries that `poolscope capture` preloads, and the object that `poolscope cc`
//! links in, so that neither has to compile them later.

fn main() {
    println!("cargo::rerun-if-changed=assets/recorder");
    println!("cargo::rerun-if-changed=assets/cc");
    #[cfg(feature = "cli")]
    native::build();
}

#[cfg(feature = "cli")]
mod native {
    use std::env;
    use std::path::PathBuf;

    const COMMON: [&str; 4] = ["-O2", "-g0", "-fPIC", "-fvisibility=hidden"];
    const PRELOADED: [&str; 7] = [
        "-shared",
        // The compiler must not turn one of these functions into a call of another.
        "-fno-builtin-malloc",
        // A call's stack is picked up at its frame, which must still be there.
        "-fno-optimize-sibling-calls",
        // Loading the unwinder into the program would add allocations of its own.
        "-static-libgcc",
        "-Wl,-z,now",
        "-ldl",
        "-lpthread",
    ];
    const LINKED_IN: [&str; 3] = ["-c", "-mcx16", "-fno-stack-protector"];

    pub fn build() {
        let is = |name, value| env::var(name).is_ok_and(|actual| actual == value);
        let has_glibc = is("CARGO_CFG_TARGET_OS", "linux") && is("CARGO_CFG_TARGET_ENV", "gnu");
        let has_pools = has_glibc && is("CARGO_CFG_TARGET_ARCH", "x86_64");
        compile(has_glibc, "recorder/recorder.c", &PRELOADED, "recorder.so");
        compile(has_pools, "recorder/watcher.c", &PRELOADED, "watcher.so");
        compile(has_pools, "cc/hooks.c", &LINKED_IN, "hooks.o");
    }

    /// Where it cannot be built the file is empty, and the command that needs it says so.
    fn compile(is_supported: bool, source: &str, flags: &[&str], output: &str) {
        let output = PathBuf::from(env::var_os("OUT_DIR").unwrap()).join(output);
        if is_supported {
            let mut command = cc::Build::new().get_compiler().to_command();
            command.args(COMMON).arg(format!("assets/{source}"));
            command.args(flags).arg("-o").arg(&output);
            if command.status().is_ok_and(|status| status.success()) {
                return;
            }
            println!("cargo::warning={source} did not compile, so capture will lack it");
        }
        std::fs::write(&output, "").unwrap();
    }
}
