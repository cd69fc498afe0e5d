//! Shuffling documents and keys is no change, and each planted change is reported once.

use dicta::unstable::ytt::diff::{Options, Side, compare};
use dicta::{Host, Source};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// Each part has a rank, which gives its place in a shuffled map.
#[derive(Clone, Debug)]
enum Tree {
    Leaf { is_planted: bool },
    Map(Vec<(u8, Tree)>),
    List(Vec<(Naming, Tree)>),
}

#[derive(Clone, Copy, Debug)]
enum Naming {
    Nameless,
    Unique,
    Repeated,
}

fn trees() -> impl Strategy<Value = Tree> {
    let leaf = prop::bool::weighted(0.2).prop_map(|is_planted| Tree::Leaf { is_planted });
    leaf.prop_recursive(4, 40, 5, |inner| {
        let naming = prop::sample::select(&[Naming::Nameless, Naming::Unique, Naming::Repeated]);
        prop_oneof![
            prop::collection::vec((any::<u8>(), inner.clone()), 0..5).prop_map(Tree::Map),
            prop::collection::vec((naming, inner), 0..5).prop_map(Tree::List),
        ]
    })
}

/// Writes trees as flow YAML in which every leaf has a number of its own.
#[derive(Default)]
struct Writer {
    shuffles: bool,
    plants: bool,
    leaves: usize,
    planted: Vec<usize>,
}

impl Writer {
    fn side(&mut self, documents: &[(u8, Tree)]) -> Side {
        let text = self.parts(documents, |position, spec| {
            format!(
                "--- {{kind: K{}, metadata: {{name: n{}}}, spec: {spec}}}\n",
                position % 2,
                position / 2
            )
        });
        let source = Source::new("a.yml", text.concat());
        Side::read(&source, &Host::new(), Options::default()).unwrap()
    }

    fn parts(&mut self, parts: &[(u8, Tree)], wrap: fn(usize, String) -> String) -> Vec<String> {
        let mut ranked = Vec::new();
        for (position, (rank, tree)) in parts.iter().enumerate() {
            ranked.push((rank, wrap(position, self.tree(tree))));
        }
        if self.shuffles {
            ranked.sort();
        }
        ranked.into_iter().map(|(_, text)| text).collect()
    }

    fn tree(&mut self, tree: &Tree) -> String {
        match tree {
            Tree::Leaf { is_planted } => {
                self.leaves += 1;
                if !(self.plants && *is_planted) {
                    return format!("old{}", self.leaves);
                }
                self.planted.push(self.leaves);
                format!("new{}", self.leaves)
            }
            Tree::Map(entries) => {
                let entries =
                    self.parts(entries, |position, value| format!("k{position}: {value}"));
                format!("{{{}}}", entries.join(", "))
            }
            Tree::List(items) => {
                let mut texts = Vec::new();
                for (position, (naming, item)) in items.iter().enumerate() {
                    let item = self.tree(item);
                    texts.push(match naming {
                        Naming::Nameless => item,
                        Naming::Unique => format!("{{name: n{position}, v: {item}}}"),
                        Naming::Repeated => format!("{{name: same, v: {item}}}"),
                    });
                }
                format!("[{}]", texts.join(", "))
            }
        }
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 300,
        rng_seed: RngSeed::Fixed(0xD1FF),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn exactly_the_planted_changes_are_reported(
        documents in prop::collection::vec((any::<u8>(), trees()), 0..6),
    ) {
        let old = Writer::default().side(&documents);
        let report = |writer: &mut Writer| {
            let new = writer.side(&documents);
            compare(&old, &new, &Host::new(), Options::default()).unwrap().to_text()
        };
        prop_assert_eq!(report(&mut Writer { shuffles: true, ..Writer::default() }), "");

        let mut writer = Writer { shuffles: true, plants: true, ..Writer::default() };
        let report = report(&mut writer);
        prop_assert_eq!(super::fields(&report).len(), writer.planted.len(), "{}", report);
        for leaf in writer.planted {
            let change = format!("-   old{leaf}\n+   new{leaf}\n");
            prop_assert_eq!(report.matches(&change).count(), 1, "{}", report);
        }
    }
}
