mod formulas;
mod importance;
mod planning;
mod solving;
mod time;
