//! The spatial queries against closed forms and brute force.

mod points;
