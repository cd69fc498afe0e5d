//! Finds the cycles in a graph of dependencies, and an order in which to work through the rest.

/// Nodes that all depend on each other.
pub(super) struct StrongComponent {
    /// In ascending order.
    pub(crate) nodes: Vec<usize>,
    /// False for a single node that does not depend on itself.
    pub(crate) is_cycle: bool,
}

/// The strongly connected components of a graph, each after all that it depends on.
///
/// This is the path-based algorithm, with its own stack so that a chain may be of any length.
pub(super) fn strong_components(dependencies: &[Vec<usize>]) -> Vec<StrongComponent> {
    let mut walk = Walk {
        dependencies,
        marks: vec![Mark::Unseen; dependencies.len()],
        open: Vec::new(),
        boundaries: Vec::new(),
        components: Vec::new(),
    };
    for node in 0..dependencies.len() {
        if walk.marks[node] == Mark::Unseen {
            walk.descend_from(node);
        }
    }
    walk.components
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// It has this position among the open nodes.
    Open(usize),
    Done,
}

struct Walk<'a> {
    dependencies: &'a [Vec<usize>],
    marks: Vec<Mark>,
    /// The nodes that have been seen, but are in no component yet.
    open: Vec<usize>,
    /// The positions in `open` at which a component may still start.
    boundaries: Vec<usize>,
    components: Vec<StrongComponent>,
}

impl Walk<'_> {
    fn descend_from(&mut self, root: usize) {
        self.enter(root);
        // Each node on the way down, with the dependencies that it has yet to follow.
        let mut path = vec![(root, self.dependencies[root].iter())];

        while let Some((node, unfollowed)) = path.last_mut() {
            let Some(&next) = unfollowed.next() else {
                self.leave(*node);
                path.pop();
                continue;
            };

            match self.marks[next] {
                Mark::Unseen => {
                    self.enter(next);
                    path.push((next, self.dependencies[next].iter()));
                }
                // This closes a cycle, so no component starts among the nodes opened since.
                Mark::Open(position) => {
                    let kept = self.boundaries.partition_point(|start| *start <= position);
                    self.boundaries.truncate(kept);
                }
                Mark::Done => {}
            }
        }
    }

    fn enter(&mut self, node: usize) {
        self.marks[node] = Mark::Open(self.open.len());
        self.boundaries.push(self.open.len());
        self.open.push(node);
    }

    /// If a component starts at `node`, it is complete now.
    fn leave(&mut self, node: usize) {
        let starts_here = |start: &mut usize| self.marks[node] == Mark::Open(*start);
        let Some(start) = self.boundaries.pop_if(starts_here) else {
            return;
        };

        let mut nodes = self.open.split_off(start);
        for member in &nodes {
            self.marks[*member] = Mark::Done;
        }
        nodes.sort_unstable();
        let is_cycle = nodes.len() > 1 || self.dependencies[node].contains(&node);
        self.components.push(StrongComponent { nodes, is_cycle });
    }
}
