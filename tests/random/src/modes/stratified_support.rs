//! Part of the scratch crate, which alone may name the runtime.

use datalog_random::glue::Outputs;
use datalog_random::modes::stratified::{Observation, Setting};
use datalog_runtime::{Error, Options, Profiler};

pub fn observe(setting: Setting, run: &dyn Fn(&Options) -> Result<Outputs, Error>) -> Observation {
    let (mut options, profiler) = (Options::new(), Profiler::new());
    datalog_runtime::__private::lower_thresholds(!matches!(setting, Setting::Usual));
    if let Setting::Strained { row_limit } = setting {
        options = options.profile(&profiler);
        if let Some(limit) = row_limit {
            options = options.row_limit(limit);
        }
    }
    let result = run(&options).map_err(|error| error.to_string());
    let profile = profiler.report();
    Observation {
        result,
        events: profile.events().iter().map(|it| format!("{it:?}")).collect(),
        rows: profile.relations.iter().map(|it| (it.name, it.rows)).collect(),
    }
}
