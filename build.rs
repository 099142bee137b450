//! Compiles the library that `poolscope capture` preloads, so that it needs no compiler later.

fn main() {
    println!("cargo::rerun-if-changed=assets/recorder");
    #[cfg(feature = "cli")]
    recorder::build();
}

#[cfg(feature = "cli")]
mod recorder {
    use std::env;
    use std::path::PathBuf;

    const FLAGS: [&str; 9] = [
        "-O2",
        "-g0",
        "-shared",
        "-fPIC",
        "-fvisibility=hidden",
        // The compiler must not turn one of these functions into a call of another.
        "-fno-builtin-malloc",
        // A call's stack is picked up at its frame, which must still be there.
        "-fno-optimize-sibling-calls",
        // Loading the unwinder into the program would add allocations of its own.
        "-static-libgcc",
        "-Wl,-z,now",
    ];

    /// Where it cannot be built the file is empty, and `capture` says so.
    pub fn build() {
        let library = PathBuf::from(env::var_os("OUT_DIR").unwrap()).join("recorder.so");
        std::fs::write(&library, "").unwrap();
        let is = |name, value| env::var(name).is_ok_and(|actual| actual == value);
        if !is("CARGO_CFG_TARGET_OS", "linux") || !is("CARGO_CFG_TARGET_ENV", "gnu") {
            return;
        }
        let mut command = cc::Build::new().get_compiler().to_command();
        command
            .args(FLAGS)
            .arg("assets/recorder/recorder.c")
            .arg("-o")
            .arg(&library);
        if !command
            .args(["-ldl", "-lpthread"])
            .status()
            .is_ok_and(|status| status.success())
        {
            println!("cargo::warning=the recorder did not compile; capture will need --with");
            std::fs::write(&library, "").unwrap();
        }
    }
}
