//! What a run may know of the time: a clock, and time zones.

use std::fmt;
use std::sync::{Arc, LazyLock};
use std::time::SystemTime;

use jiff::Timestamp;
use jiff::tz::{TimeZone, TimeZoneDatabase};

static BUNDLED_ZONES: LazyLock<TimeZoneDatabase> = LazyLock::new(TimeZoneDatabase::bundled);

/// The only way in which an engine learns the time or finds a time zone.
///
/// By default it has no time to give, its zones are those built into the program, and local time
/// is UTC. So a run with the default gives the same result on any day and on any machine.
#[derive(Clone, Default)]
pub struct Clock {
    now: Option<Arc<dyn Fn() -> SystemTime + Send + Sync>>,
    has_system_zones: bool,
}

impl Clock {
    /// Grants the time, as `now` tells it.
    pub fn with_time(self, now: impl Fn() -> SystemTime + Send + Sync + 'static) -> Self {
        Self {
            now: Some(Arc::new(now)),
            ..self
        }
    }

    /// Takes that grant back.
    pub fn without_time(self) -> Self {
        Self { now: None, ..self }
    }

    /// Grants the system's database of zones and its local zone, which are read from the disk.
    pub fn with_system_zones(self) -> Self {
        Self {
            has_system_zones: true,
            ..self
        }
    }

    /// The present, if it was granted. A time beyond the year 9999 counts as none.
    pub fn now(&self) -> Option<Timestamp> {
        let now = self.now.as_ref()?;
        Timestamp::try_from(now()).ok()
    }

    /// The zone with a name such as `Europe/Prague`.
    pub fn zone(&self, name: &str) -> Option<TimeZone> {
        let database = if self.has_system_zones {
            jiff::tz::db()
        } else {
            &*BUNDLED_ZONES
        };
        database.get(name).ok().filter(|zone| !zone.is_unknown())
    }

    /// The zone of a time that names none.
    pub fn local_zone(&self) -> TimeZone {
        if self.has_system_zones {
            TimeZone::system()
        } else {
            TimeZone::UTC
        }
    }
}

impl fmt::Debug for Clock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Clock")
            .field("has_time", &self.now.is_some())
            .field("has_system_zones", &self.has_system_zones)
            .finish()
    }
}
