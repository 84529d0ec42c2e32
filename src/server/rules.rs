//! The fleet's rules and terms in service, and the tests that changed files must pass to replace them.

use std::sync::Arc;

use anyhow::{Result, ensure};
use bytes::Bytes;

use super::catalogs::ends_a_line;
use super::config::RuleFiles;
use super::reload::{Live, Reloader, has_shrunk};
use crate::catalog::Catalogs;
use crate::planner::HeldRules;
use crate::terms::{Applying, Terms};

pub struct Served {
    /// The rules for a call without catalogs of its own, and for one with. They are absent if they say nothing.
    pub held: Option<[Arc<HeldRules>; 2]>,
    terms: usize,
    /// Whether each file has any content, and whether it ends its last line.
    shapes: Vec<[bool; 2]>,
}

/// What decides whether a version of the rules may be served.
pub struct Checks {
    /// The reason that terms must not be served, if callers that nobody checks could see them.
    pub exposure: Option<String>,
    pub max_shrink: f64,
    pub catalogs: Box<dyn Fn() -> Catalogs + Send>,
}

pub fn watch(reloader: &mut Reloader, files: &Arc<dyn RuleFiles>, checks: Checks) -> Result<Live<Served>> {
    let (reading, files) = (Arc::clone(files), Arc::clone(files));
    let build = move |contents: &[Bytes], in_service: Option<&Served>| {
        let (rules, mut warnings) = files.build(contents)?;
        let (terms, catalogs) = (&rules.defaults.values.terms, (checks.catalogs)());
        if let (Some(exposure), false) = (&checks.exposure, terms.list().is_empty()) {
            anyhow::bail!("{exposure}");
        }
        if catalogs.count() > 0 {
            warnings.extend(Applying::new(None, terms, &Terms::default())?.unused(&catalogs, true));
        }
        let shapes = contents.iter().map(|content| [!content.is_empty(), ends_a_line(content)]).collect();
        let mut served = Served { held: None, terms: terms.list().len(), shapes };
        in_service.iter().try_for_each(|before| served.check_whole(before, checks.max_shrink))?;
        warnings.iter().for_each(|warning| tracing::warn!(warning, "the terms have a warning"));
        if let Some(digest) = &rules.digest {
            tracing::info!(digest, terms = served.terms, "rules loaded");
            served.held = Some([rules.clone(), rules.beside_own_catalogs()].map(Arc::new));
        }
        Ok(served)
    };
    reloader.watch("settings", move || reading.read(), build)
}

impl Served {
    /// A file that stops short may still be valid, so only the version before can give it away.
    fn check_whole(&self, before: &Self, max_shrink: f64) -> Result<()> {
        for (name, (was, is)) in ["settings", "terms"].into_iter().zip(before.shapes.iter().zip(&self.shapes)) {
            // Settings that no longer name any terms leave those empty, and rightly so.
            let is_cut = if is[0] { was[1] && !is[1] } else { was[0] && name == "settings" };
            ensure!(!is_cut, "the {name} look half-written: they are empty, or now end in the middle of a line");
        }
        let (had, has) = (before.terms, self.terms);
        ensure!(
            !has_shrunk(had, has, max_shrink),
            "the terms look half-written: {has} of {had} are left; if that is right, restart"
        );
        Ok(())
    }
}
