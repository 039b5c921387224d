//! The searchable list: groups, with their members folded away until they are asked for.

use bevy::{
    ecs::entity::EntityHashSet,
    platform::collections::{HashMap, HashSet},
    prelude::*,
};
use bevy_egui::egui;

use super::{catalogue::Catalogue, state::AlignSelection};

/// A group's place in the catalogue.
#[derive(Clone, Copy)]
enum Heading {
    Profile(usize),
    Name(usize),
    Unnamed,
}

#[derive(Clone, Copy)]
enum Row {
    Heading(Heading),
    Member(Entity),
    /// An entity that is in no group.
    Alone(Entity),
}

#[derive(Default)]
pub(super) struct List {
    search: String,
    /// The groups that have been unfolded. `None` is that of the unnamed.
    unfolded: HashSet<Option<AlignSelection>>,
    /// What was selected in the last frame.
    selected: Option<AlignSelection>,
    /// A member that shows even in a folded group. A click in the list leaves it there, or the rows would move.
    revealed: Option<Entity>,
    rows: Vec<Row>,
}

impl Heading {
    fn members(self, catalogue: &Catalogue) -> &[Entity] {
        match self {
            Self::Profile(index) => &catalogue.profiles[index].members,
            Self::Name(index) => &catalogue.names[index].members,
            Self::Unnamed => &catalogue.unnamed,
        }
    }

    /// What a click on it selects, and its label.
    fn describe(self, catalogue: &Catalogue) -> (Option<AlignSelection>, String) {
        let (target, title) = match self {
            Self::Profile(index) => {
                let name = &catalogue.profiles[index].name;
                (Some(AlignSelection::Profile(name.clone())), format!("Profile {name}"))
            }
            Self::Name(index) => {
                let name = &catalogue.names[index].name;
                (Some(AlignSelection::Name(name.clone())), format!("All named {name}"))
            }
            Self::Unnamed => (None, "Unnamed".into()),
        };
        (target, format!("{title} ({})", self.members(catalogue).len()))
    }
}

impl Row {
    fn target(self, catalogue: &Catalogue) -> Option<AlignSelection> {
        match self {
            Self::Heading(heading) => heading.describe(catalogue).0,
            Self::Member(entity) | Self::Alone(entity) => Some(AlignSelection::Entity(entity)),
        }
    }
}

/// What stands for the name of an entity that has none.
const NAMELESS: &str = "Entity";

/// The entities whose label, which is their name and their number, has this lower-case text in it.
fn find_entities(catalogue: &Catalogue, search: &str) -> EntityHashSet {
    let named = catalogue.names.iter().map(|it| (it.name.as_str(), &it.members));
    let groups = named.chain([(NAMELESS, &catalogue.unnamed)]).filter(|_| !search.is_empty());
    let found = groups.flat_map(|(name, members)| {
        let name = name.to_lowercase();
        members
            .iter()
            .filter(move |it| name.contains(search) || format!("{name} {it}").contains(search))
    });
    found.copied().collect()
}

impl List {
    /// Makes the rows again.
    pub fn arrange(&mut self, catalogue: &Catalogue) {
        let search = self.search.trim().to_lowercase();
        let matches = |it: &Heading| it.describe(catalogue).1.to_lowercase().contains(&search);
        let found = find_entities(catalogue, &search);
        let is_sought =
            |it: &Entity| found.contains(it) || search.is_empty() && self.revealed == Some(*it);

        let mut headings = Vec::from_iter((0..catalogue.profiles.len()).map(Heading::Profile));
        let mut alone = Vec::new();
        let profile_of: HashMap<_, _> = (catalogue.profiles.iter().enumerate())
            .flat_map(|(index, it)| it.members.iter().map(move |member| (member, index)))
            .collect();
        for (index, group) in catalogue.names.iter().enumerate() {
            let profile = profile_of.get(&group.members[0]).map(|&it| &catalogue.profiles[it]);
            match group.members[..] {
                // A name that means one follower of a profile, or all, is found under the profile.
                [_] if profile.is_some() => {}
                _ if profile.is_some_and(|it| it.members == group.members) => {}
                [only] if search.is_empty() || is_sought(&only) => alone.push(Row::Alone(only)),
                [_] => {}
                _ => headings.push(Heading::Name(index)),
            }
        }
        if !catalogue.unnamed.is_empty() {
            headings.push(Heading::Unnamed);
        }

        let (mut rows, mut listed) = (Vec::new(), EntityHashSet::new());
        for heading in headings {
            let (members, is_match) = (heading.members(catalogue).iter(), matches(&heading));
            let is_open = is_match && self.unfolded.contains(&heading.describe(catalogue).0);
            let shown = members.filter(|it| is_open || is_sought(it) && listed.insert(**it));
            let mut shown = shown.map(|&it| Row::Member(it)).peekable();
            if is_match || shown.peek().is_some() {
                rows.extend([Row::Heading(heading)].into_iter().chain(shown));
            }
        }
        rows.append(&mut alone);
        self.rows = rows;
    }

    pub fn first(&self, catalogue: &Catalogue) -> Option<AlignSelection> {
        let first = self.rows.iter().find_map(|row| row.target(catalogue));
        first.or(catalogue.unnamed.first().map(|&it| AlignSelection::Entity(it)))
    }

    /// Lays out only the rows that are in view.
    pub fn show(
        &mut self,
        ui: &mut egui::Ui,
        world: &World,
        catalogue: &Catalogue,
        selection: &mut Option<AlignSelection>,
    ) {
        /// Of the panel's height. The half row at the end shows that there are more.
        const SHARE: f32 = 0.28;

        let search = egui::TextEdit::singleline(&mut self.search)
            .hint_text("Search, or click something in the scene")
            .desired_width(f32::INFINITY);
        let is_searched = ui.add(search).changed();
        let height = ui.spacing().interact_size.y;
        let pitch = height + ui.spacing().item_spacing.y;
        let rows_in_view = (SHARE * ui.available_height() / pitch).floor().clamp(4.0, 14.0) + 0.5;
        let mut area = egui::ScrollArea::vertical();
        if is_searched || self.selected != *selection {
            let row = self.reveal(catalogue, selection, is_searched).unwrap_or_default();
            area = area
                .vertical_scroll_offset((row as f32 + 1.0 - rows_in_view.floor()).max(0.0) * pitch);
        }
        let mut is_refolded = false;
        area.id_salt("catalogue")
            .max_height(rows_in_view * pitch)
            // A list that grew and shrank would move all that is below it.
            .auto_shrink(false)
            .show_rows(ui, height, self.rows.len(), |ui, in_view| {
                if self.rows.is_empty() {
                    let is_empty = catalogue.count == 0;
                    ui.label(if is_empty {
                        "Nothing has AlignToNormal yet."
                    } else {
                        "Nothing matches."
                    });
                }
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
                for row in self.rows.get(in_view).unwrap_or_default().to_vec() {
                    ui.horizontal(|ui| {
                        is_refolded |= self.show_row(ui, world, catalogue, row, selection)
                    });
                }
            });
        self.selected.clone_from(selection);
        if is_refolded {
            self.arrange(catalogue);
        }
    }

    /// Makes the rows again for a new search, or for a selection that was made outside the list. Gives its row.
    fn reveal(
        &mut self,
        catalogue: &Catalogue,
        selection: &Option<AlignSelection>,
        is_searched: bool,
    ) -> Option<usize> {
        self.revealed = match selection {
            Some(AlignSelection::Entity(entity)) => Some(*entity),
            _ => None,
        };
        if !is_searched {
            self.search.clear();
        }
        self.arrange(catalogue);
        let is_selected = |row: &Row| selection.is_some() && row.target(catalogue) == *selection;
        self.rows.iter().position(is_selected).filter(|_| self.search.is_empty())
    }

    /// Gives whether a group was folded or unfolded.
    fn show_row(
        &mut self,
        ui: &mut egui::Ui,
        world: &World,
        catalogue: &Catalogue,
        row: Row,
        selection: &mut Option<AlignSelection>,
    ) -> bool {
        let target = row.target(catalogue);
        let is_selected = target.is_some() && target == *selection;
        let (label, mut toggled) = match row {
            Row::Heading(heading) => {
                let label = heading.describe(catalogue).1;
                let toggled = fold_arrow(ui, &label, self.unfolded.contains(&target));
                (egui::Atoms::new(label), toggled)
            }
            Row::Member(entity) | Row::Alone(entity) => {
                let depth = if matches!(row, Row::Member(_)) { 1.6 } else { 1.0 };
                ui.add_space(depth * (ui.spacing().icon_width + ui.spacing().item_spacing.x));
                let name = world.get::<Name>(entity).map_or(NAMELESS, Name::as_str);
                let number = egui::RichText::new(entity.to_string());
                (egui::Atoms::new((name, if is_selected { number } else { number.weak() })), false)
            }
        };
        if ui.selectable_label(is_selected, label).clicked() {
            toggled |= target.is_none();
            *selection = target.clone().or(selection.take());
        }
        if toggled && !self.unfolded.remove(&target) {
            self.unfolded.insert(target);
        }
        toggled
    }
}

/// Gives whether it was clicked.
fn fold_arrow(ui: &mut egui::Ui, group: &str, is_open: bool) -> bool {
    let (_, arrow) =
        ui.allocate_exact_size(egui::Vec2::splat(ui.spacing().icon_width), egui::Sense::click());
    arrow.widget_info(|| {
        egui::WidgetInfo::labeled(egui::WidgetType::Button, true, format!("Members of {group}"))
    });
    egui::collapsing_header::paint_default_icon(ui, f32::from(is_open), &arrow);
    arrow.clicked()
}
