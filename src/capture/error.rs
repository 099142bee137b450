//! Why a program cannot be recorded.

use std::io;

#[derive(Debug, thiserror::Error)]
pub enum CaptureError {
    #[error("{0}: no such program; give its path, or put it on PATH")]
    NoProgram(String),
    #[error("cannot run {program}: {error}")]
    CannotRun { program: String, error: io::Error },
    #[error(
        "{0} is statically linked, so no recorder can stand between it and malloc; \
         link it without -static"
    )]
    Static(String),
    #[error(
        "{0} has a malloc of its own, so its calls never reach the recorder; add --with valgrind, \
         or build it without that allocator"
    )]
    OwnMalloc(String),
    #[error("{0} is built with a sanitizer, which takes over malloc; build it without -fsanitize")]
    Sanitized(String),
    #[error("{0} is built for another word size than poolscope; add --with valgrind")]
    OtherWidth(String),
    #[error("{0} was not found; install it, for example with `sudo apt install {0}`")]
    MissingTool(&'static str),
    #[error("heaptrack's library is not where its script says; leave out --with heaptrack")]
    NoHeaptrackLibrary,
    #[error(
        "poolscope was built without its recorder, which needs Linux and a C compiler; add --with \
         heaptrack or --with valgrind"
    )]
    NoRecorder,
    #[error("{0} did not load the recorder, as happens to a set-uid program; try --with valgrind")]
    NothingRecorded(String),
    #[error("this poolscope cannot watch a program's pools: that needs x86-64 Linux with glibc")]
    NoWatcher,
    #[error(
        "{0} was not built with `poolscope cc`, so its pool cannot be watched. Build it afresh, \
         with one of:\n  make clean && make CC=\"poolscope cc\" CXX=\"poolscope c++\"\n  \
         CC=\"poolscope cc\" CXX=\"poolscope c++\" cmake -B build\n  poolscope cc *.c -o app"
    )]
    NotInstrumented(String),
    #[error("{0} has lost its debug information; record it before it is stripped")]
    Stripped(String),
    #[error("the program has no function called {name}. {advice}")]
    NoFunction { name: String, advice: String },
    #[error("{program} tells Valgrind of no pool. {advice}")]
    NoAnnotations { program: String, advice: String },
    #[error(transparent)]
    Pool(#[from] crate::probe::program::PoolError),
    #[error("cannot write the recording: {0}")]
    Io(#[from] io::Error),
}
