//! Runs library calls without the GIL, on threads of our own, while listening for Ctrl-C.

use std::{
    num::NonZeroUsize,
    ops::ControlFlow,
    sync::{Arc, Mutex, OnceLock, PoisonError, mpsc},
    time::Duration,
};

use meshwright::mesh_core::Progress;
use pyo3::{prelude::*, types::PyDict};
use rayon::{ThreadPool, ThreadPoolBuilder};
use serde::de::DeserializeOwned;

use crate::{
    error::{Outcome, exception, invalid},
    inputs::parse_options,
};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Rayon's global pool would hang in a forked child, which has none of its parent's threads.
struct Threads {
    process: u32,
    /// 0 is rayon's own choice.
    count: usize,
    pool: Option<Arc<ThreadPool>>,
}

static THREADS: Mutex<Threads> = Mutex::new(Threads {
    process: 0,
    count: 0,
    pool: None,
});

/// The pool of this process, rebuilt if `count` is given.
fn pool(count: Option<usize>) -> PyResult<Arc<ThreadPool>> {
    let mut threads = THREADS.lock().unwrap_or_else(PoisonError::into_inner);
    if threads.process != std::process::id() {
        // Dropping it would signal threads that do not exist here.
        std::mem::forget(threads.pool.take());
        threads.process = std::process::id();
    }
    if let (Some(pool), None) = (&threads.pool, count) {
        return Ok(pool.clone());
    }
    let count = count.unwrap_or(threads.count);
    let pool = ThreadPoolBuilder::new().num_threads(count).build();
    let pool = Arc::new(pool.map_err(|error| invalid(format!("cannot start threads: {error}")))?);
    (threads.count, threads.pool) = (count, Some(pool.clone()));
    Ok(pool)
}

#[pyfunction]
fn set_threads(count: Option<usize>) -> PyResult<usize> {
    let count = count.map(|count| {
        NonZeroUsize::new(count).ok_or_else(|| invalid("at least one thread is needed"))
    });
    let count = count.transpose()?.map_or(0, NonZeroUsize::get);
    Ok(pool(Some(count))?.current_num_threads())
}

/// The first exception that Ctrl-C or a callback raised. It cancels the work.
#[derive(Clone, Default)]
pub(crate) struct Stop(Arc<OnceLock<PyErr>>);

impl Stop {
    /// Calls into Python, unless the work has been stopped. A failure stops it.
    pub(crate) fn attempt<T>(&self, call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
        if self.0.get().is_some() {
            return None;
        }
        Python::attach(call)
            .map_err(|error| _ = self.0.set(error))
            .ok()
    }

    fn progress(&self, callback: Option<Py<PyAny>>) -> Progress {
        let stop = self.clone();
        Progress::new(move |step| {
            if let Some(callback) = &callback {
                let step = (step.stage, step.done, step.total, step.cost);
                stop.attempt(|py| callback.call1(py, step).map(drop));
            }
            match stop.0.get() {
                Some(_) => ControlFlow::Break(()),
                None => ControlFlow::Continue(()),
            }
        })
    }

    fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> Outcome<T> + Send,
    ) -> PyResult<T> {
        let (mut work, mut outcome) = (Some(work), None);
        self.wait_for(py, &mut || outcome = work.take().map(|work| work()))?;
        outcome
            .ok_or_else(|| invalid("the work did not run"))?
            .map_err(exception)
    }

    /// Not generic, so that it is compiled once.
    fn wait_for(&self, py: Python<'_>, work: &mut (dyn FnMut() + Send)) -> PyResult<()> {
        let pool = pool(None)?;
        py.detach(|| {
            // A callback that calls us is on a worker already, and there may be no other.
            if pool.current_thread_index().is_some() {
                return work();
            }
            let (running, watch) = mpsc::channel::<()>();
            pool.in_place_scope(|scope| {
                scope.spawn(move |_| {
                    work();
                    drop(running);
                });
                // Only Python's main thread hears signals, so that one waits and does not work.
                while watch.recv_timeout(SIGNAL_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout) {
                    self.attempt(|py| py.check_signals());
                }
            });
        });
        self.0
            .get()
            .map_or(Ok(()), |error| Err(error.clone_ref(py)))
    }
}

/// Runs work that has no options.
pub(crate) fn run<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Outcome<T> + Send,
) -> PyResult<T> {
    Stop::default().run(py, work)
}

/// A library's options, from a dict of keywords that may also hold a `progress` callback.
pub(crate) struct Options<T> {
    pub(crate) settings: T,
    pub(crate) stop: Stop,
    callback: Option<Py<PyAny>>,
}

impl<T: Send> Options<T> {
    /// Runs `work` with the options, and with a progress that it should put into them.
    pub(crate) fn run<R: Send>(
        self,
        py: Python<'_>,
        work: impl FnOnce(T, Progress) -> Outcome<R> + Send,
    ) -> PyResult<R> {
        let progress = self.stop.progress(self.callback);
        self.stop.run(py, || work(self.settings, progress))
    }
}

impl<'py, T: DeserializeOwned> FromPyObject<'_, 'py> for Options<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let keywords = object.cast::<PyDict>()?.copy()?;
        let callback = keywords.call_method1("pop", ("progress", None::<bool>))?;
        Ok(Self {
            settings: parse_options(&keywords)?,
            stop: Stop::default(),
            callback: (!callback.is_none()).then(|| callback.unbind()),
        })
    }
}

/// For calls whose only option is the progress.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OnlyProgress {}

/// `run_with!(py, options => call)` runs `call` with `options` holding the progress. The progress
/// may lie deeper: `options.mapping => call`.
macro_rules! run_with {
    ($py:expr, $options:ident $(.$inner:ident)* => $call:expr) => {
        $options.run($py, |mut $options, progress| {
            $options$(.$inner)*.progress = progress;
            Ok($call?)
        })
    };
}
pub(crate) use run_with;

pub(crate) fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::add_functions!(module: set_threads);
    Ok(())
}
