//! The kinds of job, and the inputs that each is made from. A result counts only while its inputs are current.

use crate::app::catalogue::Listed;
use crate::app::same::Same;
use crate::app::state::{PaneOrder, State};
use crate::app::target::Preference;
use crate::check::Target;
use crate::inspect::Query;
use crate::model::rig::Pose;
use crate::open::{Document, Request};
use crate::shading::asset::Asset;
use crate::shading::engines::EngineProfile;
use crate::shading::settings::ShadingSettings;

/// The kinds of job, in the order of their priority for the status bar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Save,
    Open,
    Reload,
    Reference,
    FixAll,
    Fix,
    Compare,
    Panes,
    Diagnose,
    HighPoly,
    Trace,
    Compress,
    CompressionTable,
    Offers,
    Screenshot,
    TangentSpaces,
    Figures,
    Overlays,
    Pick,
    Inspect,
    SeamList,

    Visit,
    CloseUps,
    Catalogue,
    Dialog,
    Settings,
}

#[derive(Clone, PartialEq)]
pub enum Inputs {
    /// The job took all that it needs from the user's command, so nothing can make it outdated.
    Given,
    Document(Same<Document>),
    Target(Same<Document>, Target),
    EngineProfile(Same<Document>, Target, EngineProfile),

    Versions(Same<Document>, Same<Request>, ShadingSettings, Pose),
    Order(PaneOrder),
    Panes(Vec<(Same<Asset>, ShadingSettings)>),
    Asset(Same<Asset>),
    Inspector(Same<Asset>, ShadingSettings, Option<Query>),
    List(Same<[Listed]>, Preference),
}

impl Kind {
    /// Whether this kind of job writes files. Such jobs run one after another, and no other job cancels them.
    pub fn writes(self) -> bool {
        matches!(self, Self::Save | Self::Screenshot)
    }

    pub fn has_a_cancel_button(self) -> bool {
        self <= Self::Fix
    }

    pub fn is_in_the_status_bar(self) -> bool {
        self <= Self::CompressionTable
    }

    /// Returns the inputs that a job of this kind would have now, or `None` if the state does not provide them.
    pub fn inputs(self, state: &State) -> Option<Inputs> {
        let document = || state.subject.document.as_ref().map(Same::of);
        Some(match self {
            Self::Open | Self::Save | Self::Screenshot | Self::Dialog | Self::Settings => Inputs::Given,
            Self::Reload | Self::Reference | Self::HighPoly | Self::Trace | Self::TangentSpaces => {
                Inputs::Document(document()?)
            }
            Self::Diagnose | Self::Fix | Self::Offers | Self::CloseUps | Self::CompressionTable | Self::Visit => {
                Inputs::Target(document()?, state.target()?)
            }
            Self::Compress => Inputs::EngineProfile(document()?, state.target()?, state.profile()),
            Self::Compare => Inputs::Versions(
                document()?,
                Same::of(state.subject.earlier.as_ref()?),
                state.target()?.shading,
                state.pose(),
            ),
            Self::Panes => Inputs::Order(state.pane_order()?),
            Self::Figures | Self::Overlays => {
                Inputs::Panes(Some(state.shown.contents()).filter(|all| !all.is_empty())?)
            }
            Self::Pick => Inputs::Asset(Same::of(&state.shown.panes.get(state.active_pane())?.source)),
            Self::Inspect | Self::SeamList => {
                let (inspector, query) = (state.inspector()?, state.visit.query.filter(|_| self == Self::Inspect));
                Inputs::Inspector(Same::of(&inspector.asset), inspector.surface.shading, query)
            }

            Self::Catalogue | Self::FixAll => {
                Inputs::List(Same::of(&state.catalogue.as_ref()?.assets), state.preference())
            }
        })
    }
}
