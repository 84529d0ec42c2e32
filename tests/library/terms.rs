//! Terms give the plan of the same values worked into each station by hand.

use fuelplan::*;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const NAMES: [&str; 4] = ["LOVES TRAVEL STOP #312", "Love's 7", "Lovesick Fuel", "Pilôt Travel"];
/// A condition, and the names above that meet it.
const BY_NAME: [(&str, &[usize]); 4] = [("Love's", &[0, 1]), ("pilot", &[3]), ("loves-travel", &[0]), ("love", &[])];
const STATES: [&str; 3] = ["TX", "N.M.", "TXA"];
const BY_STATE: [&str; 3] = ["tx", "NM", "TXA"];

/// The fields of a term, in the order of `SETTERS`. Flags are 0 or 1.
type Values = [Option<f64>; 10];
type Setter = fn(Term, f64) -> Term;
const SETTERS: [(Setter, &[f64]); 10] = [
    (Term::discount, &[0.0, 0.25, 0.5]),
    (Term::recoverable_tax, &[0.0, 0.125]),
    (Term::vat_percent, &[0.0, 25.0]),
    (Term::price_factor, &[0.5, 2.0]),
    (Term::detour, &[0.0, 4.0]),
    (Term::min_purchase, &[0.0, 30.0]),
    (Term::max_purchase, &[45.0, 200.0]),
    (Term::stop_cost, &[0.0, 20.0]),
    (|term, value| term.exclude(value > 0.0), &[0.0, 1.0]),
    (|term, value| term.required(value > 0.0), &[0.0, 1.0]),
];

struct Pump {
    position: f64,
    price: f64,
    discount: f64,
    tax: f64,
    name: usize,
    state: usize,
}

fn by_hand(pump: &Pump, detour: f64, values: Values) -> Option<Station> {
    let [discount, tax, vat, factor, own_detour, least, most, stop_cost, exclude, required] = values;
    let factor = factor.unwrap_or(1.0);
    let (price, discount, vat) = (pump.price * factor, discount.unwrap_or(pump.discount * factor), vat.unwrap_or(0.0));
    let station = Station::new(pump.position, price)
        .discount(discount)
        .recoverable_tax(tax.unwrap_or(pump.tax * factor) + (price - discount) * vat / (100.0 + vat))
        .detour(own_detour.unwrap_or(detour))
        .required(required == Some(1.0));
    let station = least.map_or(station, |least| station.min_purchase(least));
    let station = most.map_or(station, |most| station.max_purchase(most));
    (exclude != Some(1.0)).then(|| stop_cost.map_or(station, |cost| station.stop_cost(cost)))
}

/// What a plan comes to, without the indices, which count the excluded stations.
pub fn gist(answer: &Answer) -> Option<impl PartialEq + std::fmt::Debug + use<>> {
    let plan = answer.plan()?;
    let stops: Vec<_> = plan.stops.iter().map(|stop| (stop.position, stop.quantity, stop.net_price)).collect();
    Some((stops, plan.total_cost, plan.tax_credit, plan.average_price, plan.distance))
}

#[test]
fn terms_give_the_plan_of_their_values_worked_out_by_hand() {
    let (mut rng, mut changed) = (ChaCha8Rng::seed_from_u64(13), [0; 10]);
    let road = Geometry::points([LatLng::new(0.0, 0.0), LatLng::new(0.0, 9.0)]);
    let corridor = Corridor::new(road, DistanceUnit::Kilometers, 5.0);
    let trip = Trip::new().distance(1000.0).vehicle(Vehicle::new(100.0, 60.0, Economy::DistancePerFuel(5.0)));
    for _ in 0..1500 {
        let pump = |index: u32| Pump {
            position: f64::from(index * 100 + rng.random_range(1..100)),
            price: f64::from(rng.random_range(24..40)) / 8.0,
            discount: f64::from(rng.random_range(0..2)) / 4.0,
            tax: f64::from(rng.random_range(0..2)) / 4.0,
            name: rng.random_range(0..4),
            state: rng.random_range(0..3),
        };
        let pumps: Vec<Pump> = (0..10).map(pump).collect();
        let (mut terms, mut values) = (Vec::new(), [Values::default(); 10]);
        for _ in 0..rng.random_range(1..6) {
            let mut pick = |count| rng.random_bool(0.4).then(|| rng.random_range(0..count));
            let (id, name, state) = (pick(10), pick(4), pick(3));
            let conditions = [
                id.map(|id| ("id", id.to_string())),
                name.map(|name| (if rng.random() { "Brand" } else { "name" }, BY_NAME[name].0.into())),
                state.map(|state| ("STATE", BY_STATE[state].into())),
            ];
            let mut term = conditions.iter().flatten().fold(Term::new(), |term, (key, value)| term.when(key, value));
            let applies = |index: usize| {
                id.is_none_or(|id| id == index)
                    && name.is_none_or(|name| BY_NAME[name].1.contains(&pumps[index].name))
                    && state.is_none_or(|state| state == pumps[index].state)
            };
            for field in [rng.random_range(0..4), rng.random_range(0..10)] {
                let value = *SETTERS[field].1.choose(&mut rng).unwrap();
                term = SETTERS[field].0(term, value);
                (0..10).filter(|&index| applies(index)).for_each(|index| values[index][field] = Some(value));
            }
            terms.push(term);
        }
        let expect = |values: [Values; 10]| {
            let stations = pumps.iter().zip(values).filter_map(|(pump, values)| by_hand(pump, 0.0, values));
            gist(&Planner::new().plan(&trip.clone().stations(stations)).unwrap())
        };
        let labels = |pump: &Pump| Labels::from_iter([("State", STATES[pump.state])]);
        let listed = pumps.iter().enumerate().map(|(id, pump)| {
            let mut named = by_hand(pump, 0.0, Values::default()).unwrap().named(id.to_string(), NAMES[pump.name]);
            named.identity.labels = labels(pump);
            named
        });
        let sites = pumps.iter().enumerate().map(|(id, pump)| {
            let offer = Offer::new(pump.price).discount(pump.discount).recoverable_tax(pump.tax);
            let place = LatLng::new(0.0, pump.position * 0.009);
            Site::new(id.to_string(), place).name(NAMES[pump.name]).labels(labels(pump)).offer(offer)
        });
        let own = terms.split_off(rng.random_range(0..=terms.len()));
        let planner =
            Planner::new().defaults(Defaults::new().terms(terms)).catalog("default", Catalog::new(sites).unwrap());
        let expected = expect(values);
        for trip in [trip.clone().stations(listed), trip.clone().corridor(corridor.clone())] {
            assert_eq!(gist(&planner.plan(&trip.terms(own.clone())).unwrap()), expected);
        }
        for (field, changed) in changed.iter_mut().enumerate() {
            let mut without = values;
            without.iter_mut().for_each(|values| values[field] = None);
            *changed += u32::from(without != values && expect(without) != expected);
        }
    }
    assert!(changed.iter().all(|&routes| routes >= 10), "{changed:?}");
}

#[test]
fn a_bad_term_is_named() {
    let vehicle = Vehicle::new(100.0, 10.0, Economy::DistancePerFuel(5.0));
    let trip = Trip::new().distance(100.0).vehicle(vehicle).stations([Station::new(10.0, 3.0).named("a", "A")]);
    for (term, field) in [
        (Term::new().discount(-1.0), "discount"),
        (Term::new().discount(3.5), "discount"),
        (Term::new().recoverable_tax(3.5), "recoverable_tax"),
        (Term::new().vat_percent(101.0), "vat_percent"),
        (Term::new().price_factor(0.0), "price_factor"),
        (Term::new().price_factor(1e9), "price_factor"),
        (Term::new().detour(f64::NAN), "detour"),
        (Term::new().min_purchase(2.0).max_purchase(1.0), "min_purchase"),
        (Term::new().exclude(true).required(true), "required"),
        (Term::new().when("brand", " ").discount(0.1), "where"),
    ] {
        let terms = [Term::new().stop_cost(1.0), term];
        let error = Planner::new().plan(&trip.clone().terms(terms.clone())).unwrap_err();
        assert_eq!(error.field().to_string(), format!("terms[1].{field}"));
        let error = Planner::new().defaults(Defaults::new().terms(terms)).plan(&trip).unwrap_err();
        assert_eq!(error.field().to_string(), format!("defaults.terms[1].{field}"));
    }
    let too_many = trip.terms(vec![Term::new().discount(0.1); 100_001]);
    assert_eq!(Planner::new().plan(&too_many).unwrap_err().kind(), ErrorKind::LimitExceeded);
}

#[test]
fn a_listed_station_that_is_excluded_keeps_its_index() {
    let stations = [Station::new(10.0, 1.0).named("a", ""), Station::new(20.0, 3.0).named("b", "")];
    let trip = Trip::new().distance(100.0).vehicle(Vehicle::new(100.0, 10.0, Economy::DistancePerFuel(5.0)));
    let trip = trip.stations(stations).terms([Term::new().when("id", "a").exclude(true)]);
    let answer = Planner::new().plan(&trip).unwrap();
    let plan = answer.plan().unwrap();
    assert_eq!((plan.stops[0].station_index, plan.average_price.unwrap().to_f64()), (1, 3.0));
}
