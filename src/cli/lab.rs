//! `poolscope lab`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::failure::Failure;
use crate::words::shown_path;

macro_rules! starter {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../../assets/lab/", $name)))),*]
    };
}

const STARTER: &[(&str, &str)] = starter![
    "README.md" "mm.c" "milestones.txt"
    "first.pool" "churn.pool" "phases.pool" "growing.pool"
];

/// Write the starter of a malloc lab: a handout, mm.c, traces and milestones
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolscope lab malloc && poolscope check malloc/mm.c")]
pub struct Lab {
    /// The folder to write it in. No file is ever replaced
    dir: PathBuf,
}

pub fn lab(args: &Lab, out: &mut impl Write) -> Result<(), Failure> {
    for (name, _) in STARTER {
        let path = args.dir.join(name);
        if path.symlink_metadata().is_ok() {
            return Err(Failure::Unusable(format!(
                "{} exists, so nothing was written; name another folder",
                shown_path(&path)
            )));
        }
    }
    fs::create_dir_all(&args.dir).map_err(|error| unwritten(&args.dir, &error))?;
    for (name, text) in STARTER {
        let path = args.dir.join(name);
        File::create_new(&path)
            .and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(|error| unwritten(&path, &error))?;
    }
    let handout = shown_path(&args.dir.join("README.md"));
    Ok(writeln!(out, "The lab is ready. Start with {handout}.")?)
}

fn unwritten(path: &Path, error: &io::Error) -> Failure {
    Failure::Unusable(format!("{}: cannot be written: {error}", shown_path(path)))
}
