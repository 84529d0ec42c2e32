//! Mixes the plans that are known. A few routes each get a row of the program. Many are mixed in bulk, as one group
//! whose options are the whole fleet's best plans at each trial price.

use std::sync::Arc;

use super::curve::Curve;
use super::member::{Column, Figures, add, steered_cost};
use super::program::{NOTHING, Relaxed, solve};

/// The plans that one route may take. There is at least one.
pub type Options = Vec<Arc<Column>>;
/// A mix that gets no better after this many programs is good enough, since no bound rests on it.
const MOST_PROGRAMS: usize = 400;

/// The most routes that each get a row.
pub fn most_rows(curves: &[Curve]) -> usize {
    30 + 4 * curves.len()
}

pub fn ranked<'a>(options: &'a Options, prices: &[f64]) -> Vec<&'a Arc<Column>> {
    let mut ranked = Vec::from_iter(options);
    ranked.sort_by(|a, b| steered_cost(&a.figures, prices).total_cmp(&steered_cost(&b.figures, prices)));
    ranked
}

/// The plans that one route mixes, each with its weight. The heaviest comes first.
pub type Parts = Vec<(Arc<Column>, f64)>;

/// Gives each route a row. The program begins with each one's best plans at `prices`, and takes in others as they pay.
pub fn by_route(
    routes: &[Options],
    fixed: &Figures,
    curves: &[Curve],
    prices: &[f64],
    steps: &mut u64,
) -> Option<(Relaxed, Vec<Parts>)> {
    let mut taken =
        Vec::from_iter(routes.iter().map(|options| Vec::from_iter(ranked(options, prices).into_iter().take(4))));
    loop {
        let groups = Vec::from_iter(taken.iter().map(|columns| Vec::from_iter(columns.iter().map(|it| &*it.figures))));
        let (relaxed, mut has_grown) = (solve(&groups, fixed, curves, steps)?, false);
        for (options, taken) in routes.iter().zip(&mut taken) {
            let cost = |column: &Arc<Column>| steered_cost(&column.figures, &relaxed.prices);
            let least = taken.iter().copied().map(cost).fold(f64::INFINITY, f64::min);
            let better =
                options.iter().filter(|it| cost(it) < least - NOTHING).min_by(|a, b| cost(a).total_cmp(&cost(b)));
            has_grown |= better.is_some();
            taken.extend(better);
            *steps += 5 * options.len() as u64;
        }
        if !has_grown {
            let parts = taken.iter().zip(&relaxed.weights).map(|(columns, weights)| {
                let used = columns.iter().zip(weights).filter(|part| *part.1 > NOTHING);
                let mut parts = Parts::from_iter(used.map(|(&column, &weight)| (Arc::clone(column), weight)));
                parts.sort_by(|a, b| b.1.total_cmp(&a.1));
                parts
            });
            let parts = parts.collect();
            return Some((relaxed, parts));
        }
    }
}

/// Steering prices at which the whole fleet took its best plans, each with the weight of those plans in the mix.
pub type Trials = Vec<(Vec<f64>, f64)>;

/// Mixes any number of routes. It begins at the `trials` of an earlier mix, and leaves its own there.
pub fn mix(routes: &[Options], curves: &[Curve], trials: &mut Trials, steps: &mut u64) -> Option<Relaxed> {
    let width = 1 + curves.len();
    if routes.len() <= most_rows(curves) {
        let (relaxed, _) = by_route(routes, &vec![0.0; width], curves, &trials[0].0, steps)?;
        *trials = vec![(relaxed.prices.clone(), 1.0)];
        return Some(relaxed);
    }
    // One flat list is many times quicker to go through than the columns themselves.
    let (mut fixed, mut flat, mut counts) = (vec![0.0; width], Vec::new(), Vec::new());
    for options in routes {
        if let [only] = &options[..] {
            add(&mut fixed, &only.figures, 1.0);
        } else {
            options.iter().for_each(|column| flat.extend_from_slice(&column.figures));
            counts.push(options.len());
        }
    }
    let best_at = |prices: &[f64]| {
        let (mut sum, mut options) = (vec![0.0; width], flat.chunks_exact(width));
        for &count in &counts {
            let costs = options.by_ref().take(count).map(|figures| (steered_cost(figures, prices), figures));
            let best = costs.reduce(|best, next| if next.0 < best.0 { next } else { best });
            best.into_iter().for_each(|(_, figures)| add(&mut sum, figures, 1.0));
        }
        (prices.to_vec(), sum)
    };
    let mut tried = Vec::from_iter(trials.iter().map(|trial| best_at(&trial.0)));
    loop {
        let relaxed = solve(&[tried.iter().map(|trial| &trial.1[..]).collect()], &fixed, curves, steps)?;
        let next = best_at(&relaxed.prices);
        *steps += flat.len() as u64 / 4;
        let known = tried.iter().map(|trial| steered_cost(&trial.1, &relaxed.prices)).fold(f64::INFINITY, f64::min);
        if steered_cost(&next.1, &relaxed.prices) > known - 1e-9 * known.abs() - NOTHING || tried.len() > MOST_PROGRAMS
        {
            let weighted = tried.into_iter().zip(&relaxed.weights[0]).filter(|trial| *trial.1 > NOTHING);
            *trials = weighted.map(|((prices, _), &weight)| (prices, weight)).collect();
            return Some(relaxed);
        }
        tried.push(next);
    }
}
