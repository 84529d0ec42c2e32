//! Where every row of an export went.

use std::collections::BTreeMap;

use crate::catalog::some_of;
use crate::files::counted;

/// What a file has of one product.
#[derive(Clone, Copy, Default)]
pub struct Seen {
    pub quantity: f64,
    spend: f64,
    items: usize,
}

/// Each row is in exactly one of these counts.
#[derive(Default)]
pub struct Tally {
    pub rows: usize,
    /// The purchases of fuel, with their quantity and spend.
    pub fuel: Seen,
    pub without_fuel: usize,
    /// The reversals, and the purchases that they cancel.
    pub reversed: usize,
    /// The lines that only repeat an earlier one.
    pub repeated: Vec<u32>,
    /// The rows that were declined, are of nothing, or are only a total.
    pub void: usize,
    /// The items that are not the truck's fuel, by product. Some share a row with fuel.
    pub left_out: BTreeMap<String, Seen>,
}

impl Seen {
    pub fn add(&mut self, quantity: f64, price: f64) {
        (self.items, self.quantity, self.spend) =
            (self.items + 1, self.quantity + quantity, self.spend + quantity * price);
    }

    fn figures(self) -> String {
        format!("quantity {:.2}, spend {:.2}", self.quantity, self.spend)
    }
}

impl Tally {
    /// Writes a line for each place that rows went to. `unassigned` is the part of the fuel that has no route.
    pub fn lines(&self, file: &str, unassigned: Seen) -> Vec<String> {
        const PRODUCTS_NAMED: usize = 10;
        let products = self.left_out.iter().take(PRODUCTS_NAMED);
        let products = products
            .map(|(name, seen)| format!("Left out: {name}, {} ({})", counted(seen.items, "item"), seen.figures()));
        let more = self.left_out.values().skip(PRODUCTS_NAMED).map(|seen| seen.items).sum::<usize>();
        let repeated = some_of(self.repeated.iter(), u32::to_string).unwrap_or_default();
        let Seen { quantity, spend, items } = self.fuel;
        let assigned = Seen {
            quantity: quantity - unassigned.quantity,
            spend: spend - unassigned.spend,
            items: items - unassigned.items,
        };
        let parts = [
            (assigned.items, format!("of fuel, audited ({})", assigned.figures())),
            (unassigned.items, format!("of fuel that fit no route, or two ({})", unassigned.figures())),
            (self.without_fuel, "without fuel for the truck".into()),
            (self.reversed, "reversed, or reversals".into()),
            (self.repeated.len(), format!("the same as an earlier row, and counted once (line {repeated})")),
            (self.void, "declined, of nothing, or totals".into()),
        ];
        let parts = parts.into_iter().filter(|part| part.0 > 0).map(|(count, what)| format!("  {count} {what}"));
        let more = (more > 0).then(|| format!("Left out: {} of other products", counted(more, "item")));
        let title = format!("{file} has {}:", counted(self.rows, "row"));
        [title].into_iter().chain(parts).chain(products).chain(more).collect()
    }
}
