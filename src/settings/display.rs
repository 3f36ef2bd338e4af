//! The settings that change only what is drawn: the windows of the charts, and what is watched iterating.

use super::model::{self, SelectedModel};
use super::{checked::Settings, typed::number};
use crate::bounds::plane::Window;
use crate::error::{Result, quoted};
use crate::numeric::Complex;
use crate::problem::models::Model;
use crate::study::fields::Key;

/// What the picture of the iteration follows through time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Watched {
    WorstMode,
    /// The mode of the spectrum whose |hξ| is nearest to this.
    ModeOfSize(f64),
    Mode(Complex),
    /// A point in space, from 0 for the first unknown to 1 for the last.
    Point(f64),
}

/// The window that one chart has been moved to.
pub fn zoom_of(zooms: &[(String, Window)], chart: &str) -> Option<Window> {
    zooms.iter().find(|zoom| zoom.0 == chart).map(|zoom| zoom.1)
}

impl<P> Settings<P> {
    pub fn watched(&self) -> Result<Watched> {
        let text = self.study.text(Key::Watch);
        let read = |part: &str| number(part).ok().filter(|x| x.abs() < 1e25);
        let watched = match text.split_once(':') {
            None if text.is_empty() => Some(Watched::WorstMode),
            None => read(text).map(|size| Watched::ModeOfSize(size.abs())),
            Some(("x", share)) => read(share).filter(|share| (0.0..=1.0).contains(share)).map(Watched::Point),
            Some((re, im)) => read(re).zip(read(im)).map(|(re, im)| Watched::Mode(Complex::new(re, im))),
        };
        watched.ok_or_else(|| {
            Key::Watch.error(format!(
                "{} is not a size |hξ| such as 0.5, a mode RE:IM such as 0.2:1, or a point in space from x:0 to x:1",
                quoted(text)
            ))
        })
    }

    /// Each moved chart's name, or `curves` for those that share their axes, and its window.
    pub fn zooms(&self) -> Result<Vec<(String, Window)>> {
        let read = |entry: &str| {
            let (name, ends) = entry.split_once(':')?;
            let ends: Vec<_> = ends.split(':').map(|end| number(end).ok()).collect::<Option<_>>()?;
            let [x0, x1, y0, y1] = ends[..] else { return None };
            (x0 < x1 && y0 < y1).then(|| (name.to_owned(), Window { x: (x0, x1), y: (y0, y1) }))
        };
        let entries = self.study.text(Key::Zoom).split(';').filter(|entry| !entry.is_empty());
        entries
            .map(|entry| {
                read(entry).ok_or_else(|| {
                    Key::Zoom.error(format!("{} is not a window such as curves:0.1:10:0.01:1", quoted(entry)))
                })
            })
            .collect()
    }

    /// The view that a link opens in.
    pub fn view(&self) -> String {
        self.study.text(Key::View).to_lowercase()
    }
}

impl Settings {
    /// The mesh points of a model problem in one dimension. They are its first unknowns.
    pub fn points_on_a_line(&self) -> Option<usize> {
        let SelectedModel { model, mesh, .. } = model::selected(&self.study).ok()??;
        match model {
            _ if self.focused().fine.is_given() => None,
            Model::Differences([_, _, ..]) | Model::Elements([_, _, ..]) | Model::Star(_) => None,
            Model::Wave => Some(mesh.cells),
            _ => Some(model.unknowns(mesh) as usize),
        }
    }
}
