use dicta_cif::{Model, read_literal, write_literal};
use dicta_core::{Data, Meter, Source};

use crate::model;

fn data(literal: &str) -> Data {
    read_literal(&Source::new("d", literal), &Meter::default()).unwrap()
}

const SHOP: &str = "enum Size = small, large;
    group shop:
      const dict(Size:tuple(int cents; set string extras)) MENU = {large: (300, {\"ice\"})};
      func real cost(dict(string:int[0..9]) order; tuple(Size cup; real tip) choice):
        return order[\"tea\"] * MENU[choice[cup]][cents] + choice[tip];
      end
      func string last(string s): return s[-1]; end
    end";

#[test]
fn constants_and_functions_cross_as_data() {
    let (shop, meter) = (model(SHOP), Meter::default());
    assert_eq!(
        (shop.constants(), shop.functions()),
        (
            vec!["shop.MENU".into()],
            vec!["shop.cost".into(), "shop.last".into()]
        )
    );
    assert_eq!(
        shop.constant("shop.MENU", &meter).unwrap(),
        data(r#"{"large": (300, ["ice"])}"#)
    );
    assert_eq!(
        shop.call(
            "shop.cost",
            &[data(r#"{"tea": 2}"#), data(r#"("large", 5)"#)],
            &meter
        )
        .unwrap(),
        Data::Float(605.0)
    );
    assert_eq!(
        shop.call("shop.last", &[Data::Text("caf\u{e9}".into())], &meter)
            .unwrap(),
        Data::Text("\u{e9}".into())
    );
    assert_eq!(
        shop.eval(&Source::new("e", "size(shop.MENU)"), &meter)
            .unwrap(),
        Data::Int(1)
    );
    assert_eq!(
        shop.constant("shop.MENY", &meter).unwrap_err().help[0].message,
        "did you mean `shop.MENU`?"
    );
}

#[test]
fn arguments_are_checked_against_their_types() {
    let fault = |order: &str, choice: &str| {
        model(SHOP)
            .call("shop.cost", &[data(order), data(choice)], &Meter::default())
            .unwrap_err()
            .message
            .clone()
    };
    assert_eq!(
        fault(r#"{"tea": 10}"#, "[]"),
        "argument 1 of `shop.cost`, at .tea, must have the type `int[0..9]`, but is 10"
    );
    assert_eq!(
        fault("{}", r#"("huge", 1)"#),
        "argument 2 of `shop.cost`, at [0], must have the type `Size`, but is \"huge\""
    );
    assert_eq!(
        fault("true", "[]"),
        "argument 1 of `shop.cost` must have the type `dict(string:int[0..9])`, but is a boolean"
    );
    assert_eq!(
        fault("{}", r#"("small", 1)"#),
        "key \"tea\" is not in the dictionary {}"
    );
}

#[test]
fn each_type_takes_its_own_data() {
    let rows = [
        ("bool", "true", "true"),
        ("real", "2", "2.0"),
        ("real", "2.5", "2.5"),
        ("int", "2.5", "must have the type `int`, but is 2.5"),
        ("list[2] int", "[1, 2]", "[1, 2]"),
        (
            "list[2] int",
            "[1]",
            "must have the type `list[2] int`, but is a list of 1",
        ),
        ("set int", "[2, 1, 2]", "{2, 1}"),
        ("tuple(int a, b)", r#"{"b": 1, "a": 2}"#, "(2, 1)"),
        (
            "tuple(int a, b)",
            r#"{"b": 1, "c": 2}"#,
            "must have the type `tuple(int a; int b)`, but is a dictionary",
        ),
        (
            "tuple(int a, b)",
            "[1, 2, 3]",
            "must have the type `tuple(int a; int b)`, but is a list of 3",
        ),
        (
            "dict(int:int)",
            "{true: 1}",
            "at [<a key>], must have the type `int`, but is a boolean",
        ),
        (
            "dict(int:bool)",
            "{7: 1}",
            "at [7], must have the type `bool`, but is 1",
        ),
        (
            "dict(set int:int)",
            "{[1, 2]: 0, [2, 1]: 0}",
            "at [<list>], has a key that CIF cannot tell from another",
        ),
    ];
    crate::assert_rows(rows.map(|(ty, argument, wanted)| {
        let show = model(&format!(
            "func string f({ty} x): return fmt(\"%s\", x); end"
        ));
        let got = match show.call("f", &[data(argument)], &Meter::default()) {
            Ok(text) => text.as_str().unwrap().to_owned(),
            Err(error) => error.message["argument 1 of `f`".len()..]
                .trim_start_matches([',', ' '])
                .to_owned(),
        };
        (format!("{argument} as {ty}"), got, wanted.to_owned())
    }));
}

#[test]
fn wrong_uses_of_a_model_point_at_the_declaration() {
    let shop = model(SHOP);
    let meter = Meter::default();
    let line = |result: dicta_core::Result<Data>| result.unwrap_err().one_line();
    assert_eq!(
        line(shop.call("shop.last", &[], &meter)),
        "m.cif:7:19: `shop.last` takes 1 argument, but gets 0"
    );
    assert_eq!(
        line(shop.constant("shop.last", &meter)),
        "m.cif:7:19: `shop.last` is a function, not a constant"
    );
    assert_eq!(
        line(shop.eval(&Source::new("e", "shop.last"), &meter)),
        "shop.last is code, and cannot leave CIF as data"
    );
}

#[test]
fn data_may_nest_as_deep_as_a_type() {
    let nested = |depth| (0..depth).fold(Data::Int(1), |inner, _| Data::List(vec![inner]));
    assert!(write_literal(&nested(100), &Meter::default()).is_ok());
    assert!(write_literal(&nested(101), &Meter::default()).is_err());
}

#[test]
fn one_model_serves_many_threads() {
    let shop: &Model = &model(SHOP);
    std::thread::scope(|scope| {
        for text in ["ab", "cd"] {
            scope.spawn(move || {
                assert_eq!(
                    shop.call("shop.last", &[Data::Text(text.into())], &Meter::default())
                        .unwrap()
                        .as_str(),
                    Some(&text[1..])
                );
            });
        }
    });
}

#[test]
fn empty_containers_are_written_with_their_type() {
    let written = write_literal(
        &data(r#"{"a": [], "b": [{}, {1: 2.5}], "c": []}"#),
        &Meter::default(),
    )
    .unwrap();
    assert_eq!(
        written,
        r#"{"a": <list[0] dict(int:real)>[], "b": [{}, {1: 2.5}], "c": []}"#
    );
}

#[test]
fn what_cif_cannot_hold_is_refused_with_its_path() {
    let fault = |item: Data| {
        let outer = Data::Dict(
            [(
                Data::Text("my list".into()),
                Data::List(vec![Data::Int(1), item]),
            )]
            .into_iter()
            .collect(),
        );
        write_literal(&outer, &Meter::default())
            .unwrap_err()
            .message
            .clone()
    };
    for (item, what) in [
        (Data::Null, "null"),
        (Data::Int(1 << 31), "an integer of more than 32 bits"),
        (Data::Float(f64::NAN), "a float that is not finite"),
        (
            Data::Text("\u{e9}".into()),
            "text that is not printable ASCII",
        ),
        (
            Data::Float(1.0),
            "mixed values: float among values of type `int`",
        ),
        (
            Data::List(Vec::new()),
            "mixed values: list among values of type `int`",
        ),
    ] {
        assert_eq!(
            fault(item),
            format!("CIF cannot hold {what}, at $[\"my list\"][1]")
        );
    }
}
