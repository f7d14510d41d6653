//! The kinds of doubt, as `doubt` and `waive` entries name them.

words! {
    /// What may make a coordinate wrong. The kinds that tend to do the most harm come first.
    DoubtKind {
        Backsight "backsight"
        Name "name"
        Closure "closure"
        Check "check"
        Adjustment "adjustment"
        Solution "solution" Deed "deed" Weak "weak"
        Unit "unit"
        Datum "datum"
        Scale "scale"
        Height "height"
        Air "air"
        Disagrees "disagrees"
        Assumed "assumed"
        Unread "unread"
        Pending "pending"
        Omitted "omitted"
    }
}

impl DoubtKind {
    /// Its place in a list of the worst first.
    pub fn rank(self) -> usize {
        self as usize
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Backsight => "Backsights that miss",
            Self::Name => "Names used for two places",
            Self::Closure => "Closures that fail",
            Self::Check => "Checks that miss",
            Self::Adjustment => "The adjustment",
            Self::Solution => "GNSS solutions that are not fixed",
            Self::Deed => "Deeds and parcels",
            Self::Weak => "Computed points that are weakly fixed",
            Self::Unit => "Units and zones",
            Self::Datum => "Datums",
            Self::Scale => "Scale",
            Self::Height => "Heights",
            Self::Air => "The atmosphere",
            Self::Disagrees => "Files that disagree with their own coordinates",
            Self::Assumed => "What an import assumed",
            Self::Unread => "What an import did not understand",
            Self::Pending => "Entries that fix nothing yet",
            Self::Omitted => "Points left out",
        }
    }
}
