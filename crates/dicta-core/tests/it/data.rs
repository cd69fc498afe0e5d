use dicta_core::{BigInt, Data};

#[test]
fn serde_keeps_order_and_wide_integers() {
    let text = r#"{"z":[1,2.5,null,true],"a":18446744073709551615}"#;
    let data: Data = serde_json::from_str(text).unwrap();
    assert_eq!(data.get("a"), Some(&Data::from(u64::MAX)));
    assert_eq!(serde_json::to_string(&data).unwrap(), text);
}

#[test]
fn each_number_has_one_form() {
    assert_eq!(Data::from(BigInt::from(7)), Data::Int(7));
    assert_eq!(Data::Float(f64::NAN), Data::Float(-f64::NAN));
    assert_ne!(Data::Int(1), Data::Float(1.0));
}
