//! `--at` and `--step`: where in a file to be.

use super::failure::Failure;
use crate::tui::Inspection;
use crate::words::counted;

#[derive(clap::Args, Default)]
pub struct Whereabouts {
    /// Show the state after this many operations
    #[arg(long, value_name = "N")]
    pub at: Option<u32>,
    /// Stop after this many steps of that operation
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    pub step: Option<u32>,
}

impl Whereabouts {
    pub fn is_given(&self) -> bool {
        self.at.is_some() || self.step.is_some()
    }

    /// The inspection has all of the file. Without `--at` it goes to the end.
    pub fn go(&self, inspection: &mut Inspection, file: &str) -> Result<(), Failure> {
        let len = inspection.end();
        let position = self.at.unwrap_or(len);
        if position > len {
            return Err(Failure::Unusable(format!(
                "{file}: has {}, so --at can be 0 to {len}",
                counted(len, "operation")
            )));
        }
        inspection.go(position);
        inspection.show_step(self.step.map(|step| step as usize));
        Ok(())
    }
}
