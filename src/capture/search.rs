//! Looks for the pool in the files that a program is made of.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::error::CaptureError;
use super::program::Program;
use crate::probe::program::{Inventory, PoolError, Survey, near_names, suggestions};
use crate::tape::PoolSettings;
use crate::words::{one_of, printable};

pub struct PoolSearch {
    pub settings: PoolSettings,
    /// Every file that has been looked at, with what was found if `poolscope cc` built it.
    files: Vec<(PathBuf, Option<Rc<Survey>>)>,
    trouble: Option<PoolError>,
}

impl PoolSearch {
    /// Looks at the program, and at the libraries that it is linked with.
    pub fn new(settings: PoolSettings, program: &Program) -> Self {
        let mut search = Self {
            settings,
            files: Vec::new(),
            trouble: None,
        };
        for path in program.files() {
            search.survey(&path);
        }
        search
    }

    pub fn survey(&mut self, path: &Path) -> Option<Rc<Survey>> {
        let path = path.canonicalize().unwrap_or(path.into());
        if let Some((_, known)) = self.files.iter().find(|(known, _)| *known == path) {
            return known.clone();
        }
        let survey = match Inventory::read(&path).map(|it| Survey::of(it, &self.settings)) {
            Some(Ok(survey)) => Some(Rc::new(survey)),
            Some(Err(error)) => {
                self.trouble.get_or_insert(error);
                None
            }
            None => None,
        };
        self.files.push((path, survey.clone()));
        survey
    }

    fn inventories(&self) -> Vec<&Inventory> {
        self.files
            .iter()
            .filter_map(|(_, it)| Some(&it.as_ref()?.inventory))
            .collect()
    }

    pub fn has_annotations(&self) -> bool {
        self.inventories().iter().any(|file| file.has_annotations())
    }

    /// Refuses to start a program whose pool cannot turn up later, in a plugin or behind a script.
    pub fn expect_hope(&self, program: &Program) -> Result<(), CaptureError> {
        let is_complete =
            program.is_binary() && !self.inventories().iter().any(|it| it.loads_libraries);
        // One that poolscope did not build may still start or load one that it did.
        let may_lead_on = self.inventories().is_empty() && program.may_start_others();
        if self.trouble.is_some() || is_complete && !may_lead_on {
            return self.expect_found(program);
        }
        Ok(())
    }

    pub fn expect_found(&self, program: &Program) -> Result<(), CaptureError> {
        let files = self.inventories();
        if let Some(trouble) = &self.trouble {
            return Err(trouble.clone().into());
        }
        if files.is_empty() {
            return Err(CaptureError::NotInstrumented(program.name()));
        }
        if files.iter().all(|file| file.functions.is_empty()) {
            return Err(CaptureError::Stripped(program.name()));
        }
        let is_found = |name: &&String| {
            files
                .iter()
                .flat_map(|it| &it.functions)
                .any(|it| it.is_called(name))
        };
        if let Some(name) = self.settings.names().find(|name| !is_found(name)) {
            let near = near_names(&files, name);
            let advice = match self.advice() {
                _ if !near.is_empty() => format!("Did you mean {}?", one_of(near)),
                Some(advice) => advice,
                None => "A macro has no calls, nor has a function that is never used.".into(),
            };
            return Err(CaptureError::NoFunction {
                name: printable(name).into_owned(),
                advice,
            });
        }
        if self.settings.hears_annotations() && !self.has_annotations() {
            let advice = self
                .advice()
                .unwrap_or("Name its pool with --alloc and --free.".into());
            return Err(CaptureError::NoAnnotations {
                program: program.name(),
                advice,
            });
        }
        Ok(())
    }

    /// How to record what looks like a pool, if anything does.
    pub fn advice(&self) -> Option<String> {
        let mut found = suggestions(&self.inventories());
        if self.has_annotations() {
            found = vec!["--annotations".into()];
        }
        let lines: Vec<String> = found
            .iter()
            .map(|flags| format!("\n  {}", printable(flags)))
            .collect();
        (!lines.is_empty())
            .then(|| format!("To record what looks like a pool, add:{}", lines.concat()))
    }
}
