//! The table of thresholds: `name: unit = value, "meaning";`.
//!
//! Decisions compare measurements with these rows. The `each_` groups at the end say which single edges, faces or texels
//! a measurement counts.

use super::rows::{thresholds, unit};

thresholds! {
    severity: SeverityLimits {
        visible: degrees = 2.5, "A change of the shading that is smaller on average shows only in a wipe";
        saturation: degrees = 45.0, "A patch that is off by more looks no more wrong";
        note: degrees = 0.15, "Degrees times share from which a cause is worth a note";
        warning: degrees = 0.5, "Degrees times share from which a cause is a warning";
        error: degrees = 3.0, "Degrees times share from which a cause is an error";
        small_part: share = 0.02, "A material on less of the asset counts for that much less";
        step_weight: ratio = 2.0, "A step is as plain as a gradual change of this many times its angle";
        seam_width: radii = 0.05, "A seam counts as a band this wide";
        smear_width: share = 0.25, "Of that width, for the thin line along an uncut hard edge";
        lost_detail: degrees = 10.0, "Assumed where a map's detail is lost or garbled";
        hole: degrees = 90.0, "Assumed for a hole, or a face that is black or lit from behind";
        full_contrast: degrees = 100.0, "Assumed for a step over the whole range of another texture";
    }
    scores: ScoreLimits {
        sure: score = 4.0, "Chance reaches this once in 30,000 tries";
        hint: score = 2.0, "Less is not even a hint";
        closed_uv_seams: ratio = 0.35, "Cuts whose gap is this share of unrelated texels' were made to meet";
    }
    texels: TexelLimits {
        valid: share = 0.95, "Of the texels that must have unit length";
        mostly_valid: share = 0.7, "With more unit vectors, an image holds normals of some kind";
        mostly_grey: share = 0.9, "With more grey texels, it is a height or other grey map";
        min_median_z: component = 0.2, "The median of a tangent-space map has at least this Z";
        max_median_tilt: degrees = 20.0, "The median of a tangent-space map leans by less";
        min_outward: share = 0.85, "Of a tangent-space map's vectors that have Z above zero";
        max_tilted_if_flat: share = 0.001, "A map on which fewer texels lean is flat";
        min_blank: share = 0.001, "Fewer black or white texels are not reported";
        mostly_clear: share = 0.9, "Blank texels are not drawn if the base colour is transparent over more of them than this";
        min_inward: share = 0.0005, "Fewer texels with negative Z are not reported";
        many_inward: share = 0.04, "With fewer, they are specks where rays grazed, and only a note";
        min_turn_by_blue: degrees = 15.0, "By which a blue without Z must turn the normals for a warning";
        max_valid_if_scaled: share = 0.25, "With more unit vectors, the others come of blending layers, and are only a note";
        min_banded: share = 0.25, "Of the map that must be terraces, for banding";
    }
    gamma: GammaLimits {
        min_valid: share = 0.5, "Of unit vectors once a curve is undone, if that also gathers them round +Z";
        min_valid_if_tilted: share = 0.85, "The same if it does not";
        centred_z: component = 0.5, "The median's least Z once it is undone, if the median alone is to show it";
        centred_tilt: degrees = 4.0, "The median's largest lean then: too exact for a picture's colour";
    }
    object_space: ObjectSpaceLimits {
        min_half: share = 0.333, "Of the surface that one UV handedness needs, to be tried";
        min_agreement: correlation = 0.75, "Between the map's vectors and the mesh's normals";
        over_tangent: correlation = 0.04, "By which that must exceed the agreement with +Z";
        other_axes_over_tangent: correlation = 0.25, "The same, where the axes must be reordered";
        lead_of_other_axes: correlation = 0.05, "By which reordered axes must agree better than the stored ones";
        tie: correlation = 0.02, "Two orders of the axes that are nearer cannot be told apart";
        min_each_way: share = 0.03, "Of vectors along each of the six directions, without a mesh to compare with";
        min_inward: share = 0.2, "Of vectors that must then have negative Z";
        max_upright: share = 0.5, "Of vectors that may then be near +Z";
    }
    packing: PackingLimits {
        min_varying: share = 0.02, "A channel holds data if more texels differ from its median";
        centred: value = 0.08, "The median of X or Y is this near to the middle of its channel";
        filler: value = 0.45, "A constant channel that is further from the middle is filler";
        max_correlation: correlation = 0.7, "A photograph's channels follow one another more closely than X and Y";
        min_in_circle: share = 0.97, "Of X and Y pairs that lie within the unit circle";
        min_blue_is_green: share = 0.95, "Of texels whose blue repeats green, where X was lost with the alpha";
        min_translucent: share = 0.05, "Of partly clear texels, for premultiplied alpha to be tried";
        min_gain_by_dividing: share = 0.3, "By which dividing by alpha must raise the share of unit vectors";
        min_at_each_end: ratio = 0.1, "Signed bytes: texels at each end of the range, over those at both";
        max_in_middle: ratio = 0.15, "Signed bytes: texels in the middle of the range, over those at its ends";
        mostly_unit: share = 0.9, "Three channels with more unit vectors hold X, Y and Z";
        min_unit_gain: share = 0.15, "By which a triple with alpha must beat red, green and blue";
        min_mask_texels: count = 10, "Sampled texels that lean and have a dark blue, for blue to be a mask";
        min_black_in_mask: share = 0.9, "Of those whose blue must be exactly 0";
        min_median_blue: value = 0.8, "On flat texels, a blue whose median is lower is no Z";
        min_low_blue: value = 0.55, "Nor is one whose tenth percentile is lower";
        min_blue_range: value = 0.05, "Unless it varies by less, as on short vectors";
        min_calm_blue_range: value = 0.09, "On flat texels with calm neighbours, a blue that varies by more is no Z";
        min_open_blue: value = 0.91, "Occlusion reaches this there, and the blue of short vectors does not";
        max_exact: share = 0.3, "Unless more of the calm texels that lean have exactly unit length";
        lead: ratio = 1.2, "By which a rarer pair of channels must outscore a commoner one";
        lead_of_alpha: ratio = 3.0, "By which X in alpha must outscore X in red, on a map of valid lengths";
        min_flat: share = 0.1, "Of exactly flat texels from which an unpacked image looks like a normal map";
        max_flat: share = 0.98, "With more, it is only a constant";
        from_flat_areas: score = 3.0, "What such flat areas add";
    }
    tiling: TilingLimits {
        full_coverage: share = 0.97, "Islands need gaps, so an unwrap never covers more of the map";
        min_straddling: share = 0.05, "Of the UV area that runs across the borders of a repeated map";
        min_difference: component = 2.0 / 255.0, "Lines of texels that differ by less hold no detail";
        min_border_detail: ratio = 0.45, "A seamless map's detail at its borders, over its typical detail";
        max_across_border: ratio = 1.8, "Its difference across the borders, over that beside them";
        min_striped: share = 0.9, "Of a trim sheet's detail that runs all the way across";
        min_side: texels = 16.0, "A smaller map's borders are not compared";
        min_border_step: degrees = 2.0, "A smaller step between opposite borders is not seen";
        step_over_inner: ratio = 4.0, "By which that step must exceed those that the pattern has anyway";
    }
    fit: FitLimits {
        sure: score = 5.0, "For a flip or another UV set: several are tried, so they need more";
        lead: ratio = 1.5, "By which it must fit better, since a symmetric layout fits both ways";
        for_a_rare_flip: ratio = 1.5, "By which a mirrored or a half-turned map needs more to be certain";
        max_pattern_unevenness: ratio = 0.6, "Spread of the logarithm of local detail; tiling maps have less, bakes more";
        max_wrapping_unevenness: ratio = 0.8, "The same for a map that wraps";
        max_wrapping_outliers: share = 0.04, "With fewer curl outliers, a map that wraps is a tiling one, however uneven";
        min_rims: widths = 0.5, "Length of the rims that a map's own islands show against its background";
        min_rim_share: share = 0.15, "Of the background's edge that must be such rims";
        min_island_depth: widths = 0.025, "Area over outline of those islands; studs and decals have less";
        min_rims_inside: share = 0.08, "Of those rims that run through the mesh's islands, if the map is astray";
        rims_left: ratio = 0.125, "Of such rims that may be left once it is moved";
        background_left: ratio = 0.5, "Of the background inside the islands that may be left then";
    }
    foreign: ForeignLimits {
        max_trace: score = 3.5, "A map is another mesh's only if no score for its fit reaches this";
        min_outliers: share = 0.008, "Of curl outliers: bakes have them along every island, height maps hardly any";
        max_contrast: ratio = 1.65, "Between their density inside this mesh's islands and over the whole map";
        min_inside: ratio = 0.5, "The density of rims inside this mesh's islands, over the whole map's";
        min_outline: widths = 2.4, "A quad or two leave too short an outline for its absence to be noticed";
        min_coverage: share = 0.2, "A layout that uses less of the map may be one piece of an atlas";
        max_coverage: share = 0.95, "One that uses more has no outside";
        min_coverage_across_rims: share = 0.1, "The least, where the map shows its own islands outright";
        min_on_background: share = 0.15, "Of this mesh's islands that must then lie on plain background";
        min_gap_of_tilt: ratio = 0.8, "Cuts whose gap is less, over their lean, were made to meet";
    }
    shift: ShiftLimits {
        sure: score = 8.0, "Every place is tried, so the kinks must be this sure of one";
        lead_by_kinks: ratio = 1.8, "By which the kinks must fit better there";
        lead_by_uv_seams: ratio = 2.5, "By which the cuts must close better there";
        lead_by_padding: ratio = 3.0, "By which the padding must be more even there";
        even_padding: cells = 1.5, "A baker's margin varies by less";
        trust_in_a_second_fault: ratio = 0.8, "On the score of a place at which green would be wrong as well";
        min_distance: cells = 2.0, "A sound bake may fit a little better when moved by less";
        max_nudge: cells = 24.0, "Islands still seem to fit this far off, since their padding is about as wide";
    }
    channels: ChannelLimits {
        firm: score = 6.0, "From here on the kinks and seams overrule the curl and cavities";
        max_from_detail: score = 6.0, "The cap on curl and cavities, since painted detail can have the other green";
        max_contradiction: ratio = 0.5, "Between kinks and seams: the one against over the one in favour, for a certain order";
        sure_of_a_mix_up: score = 4.5, "For any order but OpenGL and DirectX, which no tool writes on purpose";
        min_sign_from_mesh: score = 4.0, "From kinks and seams, for inverted red: dirt can make a dent look like a bump";
        min_sign_from_kinks: score = 2.5, "Of that, from the kinks";
        lead_of_seams_alone: ratio = 2.5, "Without them, by which inverted red must close the seams better";
        min_curl_for_dents: score = 1.0, "For that order, unless it closes the seams clearly";
        max_sign_from_color: score = 2.5, "The cap on what base colour says about bump or dent";
        max_from_blur: score = 12.0, "Kinks that are inverted more firmly are not the work of blur";
        min_to_be_pooled: score = 1.0, "A map's own score, before the asset's other maps may decide its green";
        swap_discount: ratio = 0.6, "On the score of a swap, since JPEG and WebP leak each channel into the other";
        clear_seam_ratio: ratio = 1.2, "By which an order must close the seams for its score to count in full";
        sure_curl: correlation = 0.25, "The curl's contrast that counts as sure";
        sure_curl_for_swaps: correlation = 0.3, "The same for a swap";
        ample_curl_samples: count = 2000, "Cells with detail from which a scale's curl counts in full";
        sure_cavities: correlation = 0.1, "Between grooves and darkness that counts as sure";
        max_shape_correlation: correlation = 0.35, "A map that follows the faces' own lean more closely is no bake";
    }
    tangent_space: TangentSpaceLimits {
        lead: ratio = 1.2, "By which one reading must close the seams better to rule another out";
        lead_of_other_tangent_spaces: ratio = 1.35, "The same for the averaged and the derivative basis, which few bakers use";
        lead_of_rare_tangent_spaces: ratio = 2.0, "The same for Crytek's, and for the derivative basis with a shared scale";
        closed_floors: ratio = 1.25, "A reading that leaves the seams wider than this many floors explains nothing";
        extra_lead_of_means: ratio = 1.1, "On either lead, if only the plain means show it and not the logarithms";
        min_difference: degrees = 0.08, "Between two readings' seams, below which they are alike";
        min_difference_of_floor: ratio = 0.03, "Of the floor, added to that";
        min_observations: ratio = 2.0, "Total length of the segments, over that of a typical one";
        sure: score = 2.5, "How consistently the better reading must lead";
        cost_of_rarity: ratio = 0.004, "Added for each place down the list of bakers, so that the commoner comes first";
        sure_of_steps: score = 5.0, "From which the steps at ordinary edges rule the derivative frame in or out";
        clear_ratio_of_steps: ratio = 1.08, "Rounding favours one frame just as consistently, but by less";
        coarse_floor: degrees = 8.0, "With a higher floor, filtering moves the seams more than the bitangent rule";
        max_opening: ratio = 1.05, "A reading that opens the drawn seams by more is not the baker's";
        clear_ratio_of_scales: ratio = 1.5, "By which a rule for scaled nodes must lead; flattening a map gains less";
    }
    tilt: TiltLimits {
        min: degrees = 0.5, "127 and 128 are equally near to flat, and as near as 8 bits can be";
        min_flat_share: share = 0.25, "Of the used or the unused texels that one value must fill, to be the flat";
        certain_flat_share: share = 0.5, "With less, that value may as well be a slope of the pattern";
        max_plain: component = 0.1, "A common value that leans by more may be a slope that was meant";
        min_guess: degrees = 2.0, "A sound map's median or background may lean by this much";
        doubt: degrees = 1.0, "Such a guess may be off by this much";
        near_median: ratio = 0.35, "The median supports a guess that it is this near to, over the guess's size";
        near_in_part: ratio = 0.6, "The same for the median of one part of the map";
        min_parts: count = 4, "Of 16 parts that must be in use";
        min_agreeing_parts: share = 0.7, "Of those that must support it";
        alike: component = 0.04, "A tone curve leaves red and green nearer than this";
        alike_share: ratio = 0.4, "And nearer than this, over the lean's size";
        length_error_left: ratio = 0.4, "Undoing a lean restores the lengths if it leaves less of their error";
        seams_left: ratio = 0.6, "It closes the seams if it leaves less of them";
        seams_narrowed: ratio = 0.97, "It narrows them if it leaves less";
    }
    normals: NormalsLimits {
        min_tilt: degrees = 3.0, "A flat map closes every seam of a smooth mesh, so the cuts must lean by this";
        open_floors: ratio = 3.0, "Cuts are open from this many floors";
        open_margin: degrees = 2.0, "Added to those";
        closed_floors: ratio = 2.0, "Cuts are closed within this many floors";
        closed_margin: degrees = 0.5, "Added to those";
        closed_of_tilt: ratio = 1.0 / 3.0, "And within this share of their lean";
        fully_closed_of_tilt: ratio = 0.2, "The same, where most hard edges have no UV seam";
        gap_left: ratio = 0.4, "Of the cuts' gap that the other normals may leave";
        rarer_rule: ratio = 0.95, "Of a commoner smoothing rule's gap, below which a rarer one is taken";
        mostly_hard: share = 0.5, "Of the gap that is on hard cuts, or of hard edges that are uncut, to be most";
        flatter: ratio = 0.85, "Of the shading's distance from the faces that softening hard cuts may leave";
        flatter_if_softened: ratio = 0.75, "The same, for edges that open too far";
        min_overopened: share = 0.25, "Of the hard cuts that must open too far";
    }
    strength: StrengthLimits {
        rounding: ratio = 0.02, "Exporters round a strength of 1 by less";
        flatter: ratio = 0.6, "Of the shading's distance from the faces that full strength may leave";
        seams_left: ratio = 0.5, "Of the seams that it may leave";
        min_ratio: ratio = 1.25, "Bevels that close with less of a change are a little off, as bevels are";
        max_ratio: ratio = 10.0, "With more, they are no bevels";
        resolved_floors: ratio = 4.0, "A weak bevel must lean by this many floors";
        min_segments: count = 8, "Seam segments on hard cuts that are needed";
        min_closing: share = 0.92, "Of those that must close with one strength. Rays that were not averaged overshoot too, but not alike at the corners";
    }
    wrap: WrapLimits {
        min_outside: share = 0.01, "Of the surface with UVs outside 0 to 1, below which the sampler is no matter";
        all_outside: share = 0.99, "With more, the map is not seen at all unless it repeats";
        min_streaks: share = 0.3, "Of that part that must lean, for clamping to draw streaks";
        min_streaked_surface: share = 0.2, "Of the surface that must then be outside";
        min_moved_twins: share = 0.5, "Of that part that was moved off its twins by whole tiles";
        seams_left: ratio = 0.5, "Of the seams that repeating may leave";
        seams_left_by_clamping: ratio = 0.25, "Of the seams that clamping may leave";
    }
    overlap: OverlapLimits {
        min_share: share = 0.01, "Of the surface that must overlap";
        min_steps: count = 12, "Points at which an outline must be printed across another part";
        over_chance: ratio = 3.0, "Times the steps on a line beside the outline, added to that";
        min_projected: share = 0.15, "Of the crossing outlines: only the upper part's is printed";
        min_gap: degrees = 3.0, "By which the overlapped cuts must open beyond what their detail explains";
    }
    padding: PaddingLimits {
        ample: texels = 6.0, "Padding this wide is not reported";
        min_points: count = 8, "On the borders at which the padding's end can be told";
        min_telling: share = 0.25, "Of the borders at which it can, for thin padding";
        min_bleeding: share = 0.5, "The same for none, on a map with a plain background";
        min_bleeding_without_background: share = 0.95, "The same on a map without one";
    }
    storage: StorageLimits {
        block_ratio: ratio = 1.6, "Steps between compression blocks over those inside them";
        plain_block_ratio: ratio = 2.5, "With less, they are lost in the map's grain, and are only a note";
        min_block_step: degrees = 0.25, "By which they must also be larger";
        min_blocky_width: texels = 64.0, "A narrower map has too few blocks to tell";
        min_mip_tilt: degrees = 1.0, "Rounding to 8 bits leans a mip level by less";
        min_mip_tilt_of_blocks: degrees = 2.5, "The same for block compression with 5 bits a channel";
        min_mip_difference: degrees = 4.0, "Between a stored mip level and the true one";
        min_mip_detail: ratio = 0.9, "Another filter, or sharpening, changes a level by less of its detail";
        few_texels: count = 3500, "About what an unwrap gets from a map of 64 by 64";
        small_map: count = 128 * 128, "A small part of a larger map has few texels too, but by design";
        min_coarse: share = 0.5, "Of the surface on which those texels must be blotches";
    }
    mesh: MeshLimits {
        min_hollow: share = 0.5, "Of the surface under an inverted bake that must be hollow, to be inside out";
        min_lost_view: share = 0.4, "Faces are right as they are if turning them hides this much more of them from the sky";
        min_split: share = 0.9, "Of an object's smooth cuts, or of a smooth join, that must be split";
        min_of_hard_edges: share = 0.55, "Of all hard edges that those must be, unless a bake shows that they were soft";
        max_bend_of_uv_seams: degrees = 45.0, "Without such a bake, UV seams that bend by more are corners, and hard as they should be";
        max_bend_under_a_bake: degrees = 60.0, "The same with one";
        max_bend_of_joins: degrees = 60.0, "The same for the join of two objects, where no bake leans";
        min_soft_tilt: degrees = 3.5, "Of such a bake at those edges";
        min_likeness: correlation = 0.8, "Between a bake's leans on both sides of edges that were soft";
        min_sheared: share = 0.15, "Less sheared surface is not reported";
        min_non_manifold: share = 0.05, "Nor are non-manifold edges beside less of the surface";
        max_stray_faces: count = 24, "More faces with collapsed UVs are a whole part, and are only a note";
        max_stray_share: share = 0.25, "So is more of the surface";
        min_differing_tangents: share = 0.01, "Less surface with other stored tangents is the rounding of those";
        min_inverted_signs: share = 0.05, "Fewer inverted signs are UVs that fold over, not an exporter's habit";
        min_smeared: share = 0.2, "Of a map's hard edges that must smear. Many sound bakes have a few that do";
        min_open_seam: texels = 8.0, "A shorter open seam is not reported";
        min_open_share: share = 0.5, "A warning needs this share of the smooth seams to be open";
        max_open_seam: degrees = 30.0, "A seam that opens by more than this is a gap or an edge that was meant, and is only a note";
        open_over_explained: ratio = 1.7, "By which they must exceed what the map's detail explains";

    }
    textures: TextureLimits {
        min_bleeding: share = 0.8, "Of the islands' borders at which another texture's background must begin";
        min_stepping: share = 0.25, "Of the soft cuts that must step. Less is a decal, a stain or a stray island";
        min_step_length: radii = 1.0, "So is a step along a shorter length";
        closed_normal_seam: degrees = 3.0, "Across a normal map's seam of less, no line is seen";
    }
    /// For a map with its high-poly. A lead is the logarithm of a ratio of errors.
    high_poly: HighPolyLimits {
        min_samples: count = 60, "Fewer samples with detail decide nothing";
        min_following: share = 0.5, "Of the high-poly's detail that a map follows, if it was baked from it";
        min_far_side: share = 0.2, "A map that has the far side's normals on so much was baked from it too";
        floor: degrees = 0.8, "With a smaller median error, no other vertex normals are tried";
        lead_of_axes: ratio = 0.02, "By which one order of the channels rules out another";
        lead_of_frames: ratio = 0.06, "The same for frames";
        lead_of_normals: ratio = 0.25, "By which other vertex normals must beat the mesh's own";
        min_proved: share = 0.25, "Of the texels that are put down to a fault, that must prove it";
        min_part: share = 0.2, "Of the proved wrong hits that one kind needs, to be named beside the other";
        all_blank: share = 0.98, "With more flat texels, nothing was baked at all";
        min_skew: degrees = 15.0, "Tilted rays that turn the normals by less only move the detail a little";
        min_stalled: share = 0.4, "Of the steps over which a faceted bake stands still";
        min_turn_of_facets: ratio = 0.5, "Of the high-poly's turning that facets have, and a blur has not";
        unexplained: degrees = 3.0, "A larger median error with no cause is remarked on";
        max_left_of_detail: ratio = 0.35, "Of the high-poly's detail that a map with other normals may lack";
        same_strength: ratio = 1.12, "By which its detail may be stronger or weaker";
    }
    /// For missed rays without a high-poly.
    patches: PatchLimits {
        min_share: share = 0.015, "Of the surface that the patches must cover";
        min_matching: share = 0.7, "Of inward texels that must have the normal of a neighbour, or of the far side";
        max_by_chance: ratio = 0.4, "Of those that may have a neighbour by chance";
        min_across_faces: share = 0.3, "Of the far side's texels that must share a face with sound ones";
        max_blank: share = 0.5, "A map with more flat texels is flat by design";
        min_borders: count = 100, "Crossings of the blank patches' borders that are needed";
        min_sharp: share = 0.6, "Of those that must be steps";
        min_along: share = 0.3, "Of such a step that must run along the border, as no crease's does";
        min_toward: correlation = 0.6, "The map around the patches must slope into them, or out of them, at least this consistently";
    }
    /// For checking a repair.
    repair: RepairLimits {
        worse: ratio = 1.15, "Rounding a map afresh moves every measurement a little; from here on it is worse";
        consistent: share = 0.7, "Of the highest possible score, which is enough on a mesh with few seams";
        mostly_valid: share = 0.5, "A repair that takes the unit vectors past this has rescaled the detail";
    }
    /// For placing an image that has no telling name.
    matching: MatchingLimits {
        sure: score = 5.0, "Many pairs of an image and a material are tried, so a match needs more";
        plain_by_kinks: score = 10.0, "With kinks this sure of one image, the islands are not measured";
        max_overlap: share = 0.1, "Of a material's texels that others in its atlas may share";
    }
    /// For what is listed and quoted.
    report: ReportLimits {
        quoted_seam_ratio: ratio = 0.8, "A message quotes the seams if its remedy leaves less of them";
        quoted_seam_drop: degrees = 0.2, "And closes them by more than this";
        faint_seam: degrees = 0.5, "So little above its floor, a seam cannot be seen however long it is";
        masked_seams: share = 0.5, "With less of their angle standing out, the seams are within the map's detail";
        notable_engine: degrees = 1.0, "An engine that is nearer to the best reading needs no reason";
        min_reason: share = 0.25, "Of an engine's difference that a reason must account for";
        sheet: component = 0.3, "Faces whose normals average to this length form a sheet, whose back can be seen";
        opened_by_compression: ratio = 2.0, "By which shipping must widen an edge, over its angle and over its floor";
    }

    each_texel: EachTexel {
        noticeable: degrees = 2.0, "A normal that turns by less looks the same";
        flat: degrees = 1.0, "A texel that leans by less is flat";
        grey: value = 0.03, "A texel whose channels differ by less is grey";
        same_channel: value = 0.04, "Two channels that differ by less are the same";
        inward_z: component = -0.02, "Rounding alone leaves Z this far below zero";
        along_axis: component = 0.5, "A vector with more along an axis points that way";
        upright_z: component = 0.7, "A vector with more Z is near +Z";
        flat_color: value = 0.1, "Red and green that are nearer to the middle are all but flat";
        tilted_color: value = 0.06, "Red and green that are further from it lean";
        calm_color: value = 0.03, "Red and green that are nearer to their neighbours' are calm";
        max_tilt: component = 0.35, "A value that leans by more is not the map's flat";
        coarse: radii = 0.02, "A wider texel is ten pixels wide when the asset fills a screen";
        min_terrace: count = 6, "Terraces that are fewer texels wide run together into a curve";
    }
    /// For the map at no more than 512 cells a side.
    each_cell: EachCell {
        outlier_curl: component = 0.12, "A curl this large, about 7° across one cell, is no rounding";
        outlier_over_usual: ratio = 8.0, "An outlier's curl over the map's median curl";
        curl_of_change: ratio = 0.5, "An outlier's or a rim's curl over its whole change of slope";
        rim_curl: component = 0.03, "Against a plain background, about 2° across one cell is no rounding";
        min_background: share = 0.1, "Of the map that one value must fill, to be its background";
    }
    each_edge: EachEdge {
        hard: degrees = 3.0, "Vertex normals that differ by less make no edge that an artist would call hard";
        bevel: degrees = 20.0, "A hard edge that bends by more shows how a bake leans there";
        real_fold: degrees = 30.0, "Modelling tools make an edge hard from here, so such a fold is always meant";
        corner: degrees = 45.0, "A hard edge that bends by more may be covered by a trim sheet's bevel";
        bevel_tilt: ratio = 0.25, "Such a bevel leans by this share of the bend on both sides";
        fold_over_neighbours: ratio = 1.5, "A lesser fold is meant if it exceeds every soft one beside it by this";
        min_fold_of_bend: ratio = 0.5, "And is at least this share of the bend of its normals";
        min_sharpened_fold: degrees = 10.0, "A soft edge that folds less has nothing for a map to make sharp again";
        closed: ratio = 0.15, "An edge is closed while it opens by less of its fold, and sharp from there on";
        closed_inside: ratio = 0.5, "The same a little way into the faces";
        closed_bevel: ratio = 0.06, "The same for a bevel at its true strength";
        max_unexplained: ratio = 0.5, "Of a sharpened edge's opening that may run against its fold";
        overopened: ratio = 1.3, "A hard edge opens too far from this many times its bend";
        min_smear: degrees = 5.0, "By which an uncut hard edge must open more than its faces do";
        smear_over_beside: ratio = 1.5, "The map's jump across it, over its change beside it";
        open_floors: ratio = 3.0, "A soft seam is open from this many floors";
        open_margin: degrees = 2.0, "Added to those, and to what the map's detail hides";
        smooth_over_neighbours: ratio = 1.3, "An edge that folds by no more than its soft neighbours times this is smooth";
        smooth_margin: degrees = 2.0, "Added to that";
        crest_over_flank: ratio = 3.0, "How much steeper than its flanks a terrain's crest may be at a join";
        min_improvement: ratio = 0.25, "Of a split edge's bend that joining its normals must take off the seam";
        min_tilt: degrees = 2.0, "Of a bake on both sides of an edge that was soft";
        min_likeness: correlation = 0.5, "Between those two leans";
    }
    /// For the borders of UV islands, in the normal map and in the other textures.
    each_border: EachBorder {
        min_background: share = 0.2, "Of a normal map's unused texels that one value must fill";
        min_contrast: degrees = 1.5, "A border texel this near to the background says nothing, and would not show";
        jump_over_beside: ratio = 3.0, "The jump to the first texel outside, over the change inside, without padding";
        jump_margin: degrees = 4.0, "Added to that";
        print_over_beside: ratio = 1.5, "The step at a printed outline, over those beside it";
        print_margin: degrees = 1.0, "Added to that";
        min_print_along: ratio = 0.15, "Of that step that runs along the outline, as a groove's does not";
        min_texture_background: share = 0.1, "Of another texture that one value must fill";
        min_step: value = 0.05, "A smaller step in another texture is not seen";
        step_over_beside: ratio = 3.0, "That step over what the texture changes beside it";
        min_evenness: share = 0.9, "Of that step that keeps its direction along the cut";
        max_step: value = 0.35, "A larger step in colour, roughness or metalness is another material";
        max_hue_change: degrees = 4.0, "So is a larger change of hue";
        rim_margin: degrees = 5.0, "Added to the folds beside an edge, for it to be a rim or a groove";
        corner: degrees = 60.0, "Round a sharper fold, one face may be more worn than the other";
    }
    each_face: EachFace {
        overhang: widths = 0.01, "UVs that reach no further past the map are a careless unwrap";
        flat_decal_border: degrees = 2.0, "A decal is flat along its border, to within this";
        twin_density: ratio = 1.05, "The texel densities of twin faces differ by less";
        min_area: ratio = 0.001, "A face with less of the mean area is a sliver, whose UVs do not matter";
        shear: degrees = 30.0, "From which u and v are far from square";
    }
    /// For faces that hang together.
    each_shell: EachShell {
        folded_back: degrees = 20.0, "Faces that meet at a sharper angle are doubles, or the two sides of a card";
        max_join_fold: degrees = 45.0, "Two objects are one surface only if it folds by less at their join";
        max_open: ratio = 0.3, "A closed shell's open edges, squared, over twice its area";
        min_bulge: correlation = 0.05, "1 for a ball and 0 for a plane. Less does not tell which side is outside";
        clear_majority: correlation = 0.3, "The lead by which an open shell's faces and normals decide its side";
        nearly_all: share = 0.8, "Of closed shells that are inside out, or of hollow ones";
        min_closed: share = 0.1, "Of the surface in such closed shells, before open ones are turned with them";
        inward: degrees = 120.0, "Normals that are further from their face point inward";
        min_agreement: share = 0.2, "Where the faces round a vertex cancel to less, any normal is as good as another";
        min_faces: count = 13, "A box that faces inward is a room, and so few faces fit some rotation by chance";
        min_rotation: degrees = 40.0, "An object's normals must be this far from their faces to be rotated";
        max_rotation: degrees = 150.0, "From here on they point inward instead";
        left_after_rotation: ratio = 0.4, "Of that angle that undoing the rotation may leave";
    }
}
