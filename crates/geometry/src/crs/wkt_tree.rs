//! The syntax of WKT for reference systems: nested brackets, as in `UNIT["Meter",1.0,AUTHORITY["EPSG","9001"]]`.

/// How deeply nodes may be nested. Real systems need about five levels.
const MAX_DEPTH: usize = 16;

/// A keyword and what is in its brackets: `KEYWORD["value", 1, CHILD[..]]`.
#[derive(Default)]
pub(super) struct WktNode<'t> {
    keyword: &'t str,
    /// The names and numbers in the brackets, without their quotation marks.
    pub values: Vec<&'t str>,
    children: Vec<WktNode<'t>>,
}

impl<'t> WktNode<'t> {
    /// The nodes of a text, as the children of a node without a keyword. `None` if its brackets do not match.
    pub(super) fn parse(text: &'t str) -> Option<Self> {
        // The nodes whose brackets are open, outermost first.
        let mut open = vec![Self::default()];
        let mut word_start = 0;
        let mut is_quoted = false;
        for (offset, sign) in text.char_indices() {
            is_quoted ^= sign == '"';
            if is_quoted || !"[](),".contains(sign) {
                continue;
            }
            let word = text[word_start..offset].trim();
            word_start = offset + 1;
            if matches!(sign, '[' | '(') {
                if open.len() >= MAX_DEPTH {
                    return None;
                }
                open.push(Self { keyword: word, ..Self::default() });
                continue;
            }
            if !word.is_empty() {
                open.last_mut()?.values.push(word.trim_matches('"'));
            }
            if sign != ',' {
                let closed = open.pop()?;
                open.last_mut()?.children.push(closed);
            }
        }
        if open.len() == 1 { open.pop() } else { None }
    }

    /// The children with this keyword, in either case.
    pub(super) fn children(&self, keyword: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.keyword.eq_ignore_ascii_case(keyword))
    }

    /// The first child with this keyword.
    pub(super) fn child(&self, keyword: &'static str) -> Option<&Self> {
        self.children(keyword).next()
    }

    /// The first value, which in most nodes is a name.
    pub(super) fn name(&self) -> &'t str {
        self.values.first().copied().unwrap_or_default()
    }

    /// The value at this index, if it is a finite number.
    pub(super) fn number(&self, index: usize) -> Option<f64> {
        self.values.get(index)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// The size of the node's `UNIT`, in metres or in radians.
    pub(super) fn unit(&self) -> Option<f64> {
        self.child("UNIT")?.number(1).filter(|&unit| unit > 0.0)
    }
}
