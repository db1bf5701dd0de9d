use std::cell::Cell;
thread_local! { pub(super) static STEP: Cell<Option<usize>> = const { Cell::new(None) }; }
