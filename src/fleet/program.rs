//! The linear program. It takes a mix of the options in each group, and of each contract's corners, whose quantities agree.

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::curve::Curve;
use super::member::{Figures, add};

/// A weight or a quantity below this is the program's rounding.
pub const NOTHING: f64 = 1e-7;
/// An entry of the program takes about as long as this many steps of the solver.
const STEPS_PER_ENTRY: u64 = 300;

#[derive(Clone)]
pub struct Relaxed {
    pub value: f64,
    /// The duals, which are the next steering prices.
    pub prices: Vec<f64>,
    pub uses_volume_from_nowhere: bool,
    /// The cost and the quantities of the mix, apart from the contracts' own costs.
    pub figures: Vec<f64>,
    /// The weight of each option of each group.
    pub weights: Vec<Vec<f64>>,
}

/// Solves the program, with `fixed` added to the groups' figures. Gives `None` if the numbers defeat the library.
pub fn solve(groups: &[Vec<&Figures>], fixed: &Figures, curves: &[Curve], steps: &mut u64) -> Option<Relaxed> {
    const ANY: (f64, f64) = (0.0, f64::INFINITY);
    let (mut problem, mut rows) = (Problem::new(OptimizationDirection::Minimize), vec![Vec::new(); curves.len()]);
    // Each group counts from its first option, which keeps the numbers small.
    let (mut base, mut variables) = (fixed.to_vec(), Vec::new());
    for group in groups {
        add(&mut base, group[0], 1.0);
        let variable = |option: &&Figures| {
            let weight = problem.add_var(option[0] - group[0][0], ANY);
            let differences = option.iter().zip(group[0]).skip(1).map(|(own, first)| own - first);
            rows.iter_mut()
                .zip(differences)
                .filter(|it| it.1.abs() > NOTHING)
                .for_each(|(row, more)| row.push((weight, more)));
            weight
        };
        variables.push(Vec::from_iter(group[1..].iter().map(variable)));
    }
    let (mut from_nowhere, mut corners) = (Vec::new(), Vec::new());
    for (row, curve) in rows.iter_mut().zip(curves) {
        let [first_quantity, first_cost] = curve.corners[0];
        let corner = |&[quantity, cost]: &[f64; 2]| {
            row.push_mut((problem.add_var(cost - first_cost, ANY), first_quantity - quantity)).0
        };
        corners.push(Vec::from_iter(curve.corners[1..].iter().map(corner)));
        let [before, past] = [curve.most_price, -curve.least_price].map(|cost| problem.add_var(cost, ANY));
        row.extend([(before, 1.0), (past, -1.0)]);
        from_nowhere.extend(curve.is_penalty.then_some(before));
    }
    *steps += STEPS_PER_ENTRY * (rows.iter().map(Vec::len).sum::<usize>() + 2 * groups.len()) as u64;
    for ((row, curve), bought) in rows.iter().zip(curves).zip(&base[1..]) {
        problem.add_constraint(&row[..], ComparisonOp::Eq, curve.corners[0][0] - bought);
    }
    for weights in variables.iter().chain(&corners).filter(|weights| !weights.is_empty()) {
        problem.add_constraint(weights.iter().map(|&weight| (weight, 1.0)), ComparisonOp::Le, 1.0);
    }

    let solution = problem.solve().ok()?.into_solution().ok()?;
    let prices =
        solution.duals()?.iter().zip(curves).map(|(dual, curve)| dual.min(curve.most_price).max(curve.least_price));
    let weights = Vec::from_iter(variables.iter().map(|group| {
        let others = Vec::from_iter(group.iter().map(|&weight| solution.var_value(weight).max(0.0)));
        [vec![(1.0 - others.iter().sum::<f64>()).max(0.0)], others].concat()
    }));
    let mut figures = fixed.to_vec();
    groups
        .iter()
        .flatten()
        .zip(weights.iter().flatten())
        .for_each(|(option, &weight)| add(&mut figures, option, weight));
    Some(Relaxed {
        value: solution.objective() + base[0] + curves.iter().map(|curve| curve.corners[0][1]).sum::<f64>(),
        prices: prices.collect(),
        uses_volume_from_nowhere: from_nowhere.iter().any(|&volume| solution.var_value(volume) > 100.0 * NOTHING),
        figures,
        weights,
    })
}
