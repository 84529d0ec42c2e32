//! The `--contracts` table. Rows with one name are one contract, and any row that cannot be read stops the run.

use anyhow::{Result, bail, ensure};

use super::source::Source;
use super::table::{Cells, Field, Kind, TableKind, TableOptions, Values, fields_read_by};
use super::terms::{TERMS, condition_columns, conditions_in, leave_conditions};
use crate::catalog::squeeze;
use crate::contracts::{Contract, MOST_CONTRACTS, MOST_COVERS, MOST_TIERS, Tier};
use crate::model::RouteError;

pub const CONTRACTS: TableKind = TableKind {
    name: "contracts",
    fields: || fields_read_by(read_row),
    also_knows: TERMS.also_knows,
    guess: |table| {
        leave_conditions(table);
        Ok(())
    },
};

/// Reads a row as a contract of its own, without its cover.
fn read_row(values: &mut impl Values) -> Result<Contract, RouteError> {
    let (quantity, price) = (|name| Field::new(name, Kind::Number), |name| Field::new(name, Kind::Price));
    let (from_quantity, rebate) = (values.number(quantity("from_quantity"))?, values.number(price("rebate"))?);
    Ok(Contract {
        name: values.text(Field::new("contract", Kind::Text)).unwrap_or_default(),
        covers: Vec::new(),
        already_bought: values.number(quantity("already_bought"))?,
        share: values.number(price("share"))?,
        min_quantity: values.number(quantity("min_quantity"))?,
        shortfall_price: values.number(price("shortfall_price"))?,
        max_quantity: values.number(quantity("max_quantity"))?,
        excess_price: values.number(price("excess_price"))?,
        tiers: Vec::from_iter(
            from_quantity.or(rebate).map(|_| Tier { from_quantity: from_quantity.unwrap_or(0.0), rebate }),
        ),
    })
}

fn numbers(contract: &mut Contract) -> [(&'static str, &mut Option<f64>); 6] {
    [
        ("already_bought", &mut contract.already_bought),
        ("share", &mut contract.share),
        ("min_quantity", &mut contract.min_quantity),
        ("shortfall_price", &mut contract.shortfall_price),
        ("max_quantity", &mut contract.max_quantity),
        ("excess_price", &mut contract.excess_price),
    ]
}

/// Gives the checked contracts in the order of their first rows, and the table's warnings.
pub fn read_contracts(source: &Source, options: &TableOptions) -> Result<(Vec<Contract>, Vec<String>)> {
    let table = CONTRACTS.open(source, options)?;
    table.require("contract")?;
    let (columns, mut contracts) = (condition_columns(&table)?, Vec::<(Contract, String)>::new());
    for row in table.rows()? {
        let row = row?;
        let (origin, cover) = (table.origin(row.line), conditions_in(&table, &row, &columns)?);
        let mut own = read_row(&mut Cells::of(&table, &row)?)?;
        ensure!(!own.name.is_empty(), "{origin}: contract is empty; each row needs its contract's name");
        let index = contracts.iter().position(|known| known.0.name == own.name).unwrap_or(contracts.len());
        let is_near =
            |known: &&(Contract, String)| known.0.name != own.name && squeeze(&known.0.name) == squeeze(&own.name);
        if let Some((near, _)) = contracts.iter().find(is_near) {
            bail!("{origin}: contract {:?} is nearly {:?}; spell them alike if they are one", own.name, near.name);
        }
        ensure!(index < MOST_CONTRACTS, "{origin}: there are more than the limit of {MOST_CONTRACTS} contracts");
        contracts.extend((index == contracts.len()).then(|| (Contract::new(&own.name), origin.clone())));
        let contract = &mut contracts[index].0;
        for ((field, known), (_, given)) in numbers(contract).into_iter().zip(numbers(&mut own)) {
            match (*known, *given) {
                (Some(known), Some(given)) if known != given => {
                    bail!("{origin}: {field} is {given}, but {known} in an earlier row")
                }
                _ => *known = known.or(*given),
            }
        }
        contract.covers.extend((!cover.is_empty() && !contract.covers.contains(&cover)).then_some(cover));
        for tier in own.tiers {
            contract.tiers.push(tier);
            contract.check_tier(contract.tiers.len() - 1).map_err(|error| error.at(&origin))?;
        }
        if contract.tiers.len() > MOST_TIERS || contract.covers.len() > MOST_COVERS {
            break;
        }
    }
    ensure!(!contracts.is_empty(), "{} holds no contract", table.name);
    contracts.iter().try_for_each(|(contract, origin)| contract.check().map_err(|error| error.at(origin)))?;
    Ok((contracts.into_iter().map(|(contract, _)| contract).collect(), table.warnings.clone()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<Contract>, String> {
        read_contracts(&Source::of(text), &TableOptions::default())
            .map(|read| read.0)
            .map_err(|error| format!("{error:#}"))
    }

    #[test]
    fn rows_with_one_name_add_covers_and_tiers() {
        let text = "contract,brand,share,from_quantity,rebate,note\nA,Acme,0.5,,0.1,x\nB,,,,0.2,\nA,Zenith,,900,0.3,\n";
        let [first, second] = &read(text).unwrap()[..] else { panic!() };
        assert_eq!((first.covers.len(), first.share, first.tiers[1].from_quantity), (2, Some(0.5), 900.0));
        assert_eq!((&*second.name, second.covers.len(), second.tiers.len()), ("B", 0, 1));
    }

    #[test]
    fn a_bad_row_names_its_line_and_its_field() {
        for (text, problem) in [
            ("contract,share\nA,0.5\nA,0.6\n", "line 3: share is 0.6"),
            ("contract,rebate\nAcme,0.1\nACME.,0.2\n", "line 3: contract \"ACME.\" is nearly \"Acme\""),
            ("contract,share\nA,5\n", "line 2: share must be"),
            ("contract,from_quantity,rebate\nA,9,0.1\nA,8,0.2\n", "line 3: tiers[1].from_quantity"),
            ("contract,from_quantity,rebate\nA,9,\n", "rebate is required"),
            ("contract,max_quantity\nA,9\n", "excess_price is required"),
            ("contract,rebate\n,0.1\n", "line 2: contract is empty"),
        ] {
            assert!(read(text).unwrap_err().contains(problem), "{text}: {:?}", read(text));
        }
    }
}
