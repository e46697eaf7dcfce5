//! The table of thresholds: `name: unit = value, "meaning";`.
//!
//! Decisions compare measurements with these rows. The `each_` groups at the end say which single edges, faces or
//! texels a measurement counts.

use super::rows::{thresholds, unit};

thresholds! {
    severity: SeverityLimits {
        visible: degrees = 2.5, "A cause that changes the shading by less than this on average is only a note, because it is visible only in a wipe.";
        saturation: degrees = 45.0, "An angle counts as no more than this towards severity, because a patch that is further off looks no worse.";
        note: degrees = 0.15, "A cause is worth a note if its angle times the share of the material that it covers reaches this.";
        warning: degrees = 0.5, "A cause is a warning if its angle times the share of the material that it covers reaches this.";
        error: degrees = 3.0, "A cause is an error if its angle times the share of the material that it covers reaches this.";
        small_part: share = 0.02, "If a material covers less of the asset than this, the severity of its causes is scaled down in proportion.";
        step_weight: ratio = 2.0, "A step in the shading counts as a gradual change of this many times its angle, because it is that much more visible.";
        seam_width: radii = 0.05, "A seam counts towards severity as a band of this width.";
        smear_width: share = 0.25, "The thin line along a hard edge without a UV seam counts as this share of `seam_width`.";
        lost_detail: degrees = 10.0, "This angle is assumed where a map's detail is lost or garbled.";
        hole: degrees = 90.0, "This angle is assumed for a hole, or for a face that is black or lit from behind.";
        full_contrast: degrees = 100.0, "This angle is assumed for a step over the whole range of a texture other than the normal map.";
    }
    scores: ScoreLimits {
        sure: score = 4.0, "A z-score of at least this is strong evidence. Chance reaches it once in 30,000 tries.";
        hint: score = 2.0, "A z-score of at least this is weak evidence, and a lower one is no evidence.";
        closed_uv_seams: ratio = 0.35, "UV seams count as closed if their gap is less than this times the gap between unrelated texels.";
    }
    texels: TexelLimits {
        valid: share = 0.95, "A map's lengths are correct if at least this share of its texels have unit length.";
        mostly_valid: share = 0.7, "An image holds normals of some kind if more than this share of its texels have unit length.";
        mostly_grey: share = 0.9, "An image is a height map or another grey map if more than this share of its texels are grey.";
        min_median_z: component = 0.2, "A map centres on +Z, as a tangent-space map does, only if the Z of its median vector exceeds this.";
        max_median_tilt: degrees = 20.0, "A map centres on +Z, as a tangent-space map does, only if its median vector tilts by less than this.";
        min_outward: share = 0.85, "A map faces outward, as a tangent-space map does, only if more than this share of its vectors have positive Z.";
        max_tilted_if_flat: share = 0.001, "A map is flat if less than this share of its texels tilt.";
        min_blank: share = 0.001, "Pure black or white texels are reported only if their share exceeds this.";
        mostly_clear: share = 0.9, "Blank texels count as not drawn if the base colour is transparent over more than this share of them.";
        min_inward: share = 0.0005, "Texels with negative Z are reported only if their share exceeds this.";
        many_inward: share = 0.04, "In an engine that reads Z from blue, texels with negative Z are a warning only above this share. Fewer are specks where rays grazed.";
        min_turn_by_blue: degrees = 15.0, "A blue channel without Z is a warning only if reading it as Z turns the normals by more than this.";
        max_valid_if_scaled: share = 0.25, "A whole map counts as scaled if less than this share of it has unit length. Otherwise the wrong lengths come from blending layers, and are only a note unless the engine rebuilds Z.";
        min_banded: share = 0.25, "Banding is reported if more than this share of the map is terraces.";
    }
    gamma: GammaLimits {
        min_valid: share = 0.5, "An sRGB curve is found if undoing it gathers the vectors around +Z and gives more than this share of them unit length.";
        min_valid_if_tilted: share = 0.85, "If undoing an sRGB curve does not gather the vectors around +Z, it must give more than this share of them unit length.";
        centred_z: component = 0.5, "The median vector alone proves an sRGB curve only if its Z exceeds this once the curve is undone.";
        centred_tilt: degrees = 4.0, "The median vector alone proves an sRGB curve only if it tilts by less than this once the curve is undone, which is too exact for a picture's colour.";
    }
    object_space: ObjectSpaceLimits {
        min_half: share = 0.333, "The faces of one UV handedness are tested for an object-space map only if they cover more than this share of the surface.";
        min_agreement: correlation = 0.75, "A map is in object space only if the agreement between its vectors and the mesh's normals exceeds this.";
        over_tangent: correlation = 0.04, "An object-space map must agree with the mesh's normals better than with +Z by this margin.";
        other_axes_over_tangent: correlation = 0.25, "An object-space map whose axes must be reordered must agree with the mesh's normals better than with +Z by this margin.";
        lead_of_other_axes: correlation = 0.05, "Reordered axes replace the stored ones if they agree better with the mesh's normals by this margin.";
        tie: correlation = 0.02, "Two orders of the axes cannot be told apart if their agreements differ by less than this.";
        min_each_way: share = 0.03, "Without a match to a mesh, a map is in object space only if more than this share of its vectors point along each of the six axis directions.";
        min_inward: share = 0.2, "Without a match to a mesh, a map is in object space only if more than this share of its vectors have negative Z.";
        max_upright: share = 0.5, "Without a match to a mesh, a map is in object space only if less than this share of its vectors are near +Z.";
    }
    packing: PackingLimits {
        min_varying: share = 0.02, "A channel holds data if more than this share of its texels differ from its median.";
        centred: value = 0.08, "A channel can hold X or Y only if its median is within this distance of the middle of the range.";
        filler: value = 0.45, "A constant channel is filler if it is further than this from the middle of the range.";
        max_correlation: correlation = 0.7, "Two channels can hold X and Y only if they correlate by less than this. A photograph's channels correlate more closely.";
        min_in_circle: share = 0.97, "Two channels can hold X and Y only if more than this share of their pairs of values lie within the unit circle.";
        min_blue_is_green: share = 0.95, "X counts as lost with the alpha channel only if blue repeats green on more than this share of the texels.";
        min_translucent: share = 0.05, "Premultiplied alpha is tested only if at least this share of the texels are partly transparent.";
        min_gain_by_dividing: share = 0.3, "Alpha is premultiplied only if dividing by it raises the share of unit vectors by more than this.";
        min_at_each_end: ratio = 0.1, "A channel holds signed bytes only if the texels at each end of its range exceed this times those at both ends.";
        max_in_middle: ratio = 0.15, "A channel holds signed bytes only if the texels in the middle of its range are fewer than this times those at both ends.";
        mostly_unit: share = 0.9, "Three channels hold X, Y and Z if they make a unit vector on more than this share of the texels.";
        min_mask_texels: count = 10, "Blue can be a mask only if at least this many sampled texels tilt and have a dark blue.";
        min_black_in_mask: share = 0.9, "Blue is a mask only if it is exactly 0 on more than this share of the texels that tilt and have a dark blue.";
        min_median_blue: value = 0.8, "Blue does not hold Z if its median on flat texels is below this.";
        min_low_blue: value = 0.55, "Blue does not hold Z if its tenth percentile on flat texels is below this.";
        min_blue_range: value = 0.05, "A low blue on flat texels counts as other data only if it varies by more than this. Short vectors leave it low too, but evenly.";
        min_calm_blue_range: value = 0.09, "Blue can be light data, such as occlusion, only if it varies by more than this on flat texels whose neighbours are nearly the same.";
        min_open_blue: value = 0.91, "Blue can be occlusion only if it rises above this on flat texels whose neighbours are nearly the same. The blue of short vectors does not.";
        max_exact: share = 0.3, "Blue can be occlusion only if less than this share of the tilted texels whose neighbours are nearly the same have exactly unit length.";
        min_flat: share = 0.1, "An unpacked image has the flat areas of a normal map if at least this share of its texels are exactly flat.";
        from_flat_areas: score = 3.0, "Flat areas add this z-score to the evidence that an unpacked image is a normal map.";
    }
    tiling: TilingLimits {
        full_coverage: share = 0.97, "A map is repeated if the UVs cover more than this share of it. Islands need gaps, so an unwrap never does.";
        min_straddling: share = 0.05, "A map is repeated if more than this share of the UV area runs across its borders.";
        min_difference: component = 2.0 / 255.0, "Lines of texels that differ by less than this hold no detail.";
        min_border_detail: ratio = 0.45, "A map is seamless only if the detail at its borders exceeds this times its typical detail.";
        max_across_border: ratio = 1.8, "A map is seamless only if the difference across its borders is less than this times the difference beside them.";
        min_striped: share = 0.9, "A map is a trim sheet if more than this share of its detail runs all the way across it.";
        min_side: texels = 16.0, "The opposite borders of a map are compared only if its shorter side is at least this long.";
        min_border_step: degrees = 2.0, "A step between opposite borders is reported only if it exceeds this, because a smaller one is not visible.";
        step_over_inner: ratio = 4.0, "A step between opposite borders is reported only if it exceeds this times the steps inside the pattern.";
    }
    fit: FitLimits {
        sure: score = 5.0, "A flip or another UV set needs this z-score to be accepted. It is higher than usual because several are tried.";
        lead: ratio = 1.5, "A flip or another UV set must fit better by this factor, because a symmetric layout fits both ways.";
        for_a_rare_flip: ratio = 1.5, "A horizontal flip or a half turn needs this many times the usual z-score to be certain.";
        max_pattern_unevenness: ratio = 0.6, "A map looks like a pattern if the standard deviation of the logarithm of its local detail is below this. Tiling maps have less, and bakes more.";
        max_wrapping_unevenness: ratio = 0.8, "A map that wraps can be a padded bake only if the standard deviation of the logarithm of its local detail exceeds this.";
        max_wrapping_outliers: share = 0.04, "A map that wraps is a tiling map, however uneven, if no more than this share of it is curl outliers.";
        min_rims: widths = 0.5, "A map has islands of its own only if their rims against its background are longer than this.";
        min_rim_share: share = 0.15, "A map has islands of its own only if more than this share of its background's edge is rims, which have curl.";
        min_island_depth: widths = 0.025, "A map has islands of its own only if their area divided by their outline exceeds this. Studs and decals have less.";
        min_rims_inside: share = 0.08, "A map's own islands are out of place if more than this share of their rims run through the mesh's islands.";
        rims_left: ratio = 0.125, "A flip or a shift aligns the islands only if it leaves less than this fraction of the rims that ran through the mesh's islands.";
        background_left: ratio = 0.5, "A flip or a shift aligns the islands only if it leaves less than this fraction of the background inside the mesh's islands.";
    }
    foreign: ForeignLimits {
        max_trace: score = 3.5, "A map can belong to another mesh only if no z-score for its fit to this mesh reaches this.";
        min_outliers: share = 0.008, "Curl outliers point to another mesh's bake only if their share exceeds this. Bakes have them along every island, and maps made from heights have hardly any.";
        max_contrast: ratio = 1.65, "Curl outliers point to another mesh's bake only if their densities inside this mesh's islands and over the whole map differ by less than this factor.";
        min_inside: ratio = 0.5, "A map's own islands lie across this mesh's only if the density of their rims inside this mesh's islands exceeds this times that over the whole map.";
        min_outline: widths = 2.4, "The absence of this mesh's UV outline from a map counts only if the outline is longer than this. That of a quad or two is too short to be missed.";
        min_coverage: share = 0.2, "Curl outliers point to another mesh's bake only if the UVs cover at least this share of the map. A smaller layout may be one piece of an atlas.";
        max_coverage: share = 0.95, "Curl outliers point to another mesh's bake only if the UVs cover less than this share of the map. A larger layout has no outside to compare with.";
        min_coverage_across_rims: share = 0.1, "A map whose own islands are visible can be another mesh's only if the UVs cover more than this share of it.";
        min_on_background: share = 0.15, "A map whose own islands are visible can be another mesh's only if more than this share of this mesh's islands lies on its plain background.";
        min_gap_of_tilt: ratio = 0.8, "A map belongs to this mesh after all if the gap at its smooth UV seams is less than this times its tilt there.";
    }
    shift: ShiftLimits {
        sure: score = 8.0, "A shift that is found from the kinks needs this z-score. It is high because every position is tried.";
        lead_by_uv_seams: ratio = 2.5, "A shift that is found from the UV seams must narrow their gap by this factor.";
        lead_by_padding: ratio = 3.0, "A shift that is found from the padding must make the padding's width more even by this factor.";
        even_padding: cells = 1.5, "Padding is even if its width varies by less than this, as a baker's margin does.";
        trust_in_a_second_fault: ratio = 0.8, "The z-score of a shift is multiplied by this if the map's green would have to be wrong as well.";
        min_distance: cells = 2.0, "A shorter shift than this is ignored, because a correct bake may fit a little better when it is moved that little.";
        max_nudge: cells = 24.0, "A map whose islands already seem to fit may be shifted by at most this. Their padding is about as wide, so it hides such a shift.";
    }
    channels: ChannelLimits {
        firm: score = 6.0, "From this z-score on, the kinks and the seams overrule the curl and the cavities.";
        max_from_detail: score = 6.0, "The z-scores of the curl and the cavities are capped at this, because painted detail can have the other green convention.";
        max_contradiction: ratio = 0.5, "A channel order is not certain if the kinks or the seams oppose it with strong evidence that reaches this times the other's z-score in favour.";
        sure_of_a_mix_up: score = 4.5, "Any channel order but OpenGL and DirectX needs this z-score, because no tool writes one on purpose.";
        min_sign_from_mesh: score = 4.0, "Inverted red needs this z-score from the kinks and the seams, because dirt can make a dent look like a bump.";
        min_sign_from_kinks: score = 2.5, "Inverted red needs this z-score from the kinks alone, unless it closes the seams far better.";
        lead_of_seams_alone: ratio = 2.5, "Without support from the kinks, inverted red must close the seams better by this factor.";
        min_curl_for_dents: score = 1.0, "Inverted red needs this z-score from the curl, unless it clearly closes the seams.";
        max_sign_from_color: score = 2.5, "The z-score with which the base colour tells a bump from a dent is capped at this.";
        max_from_blur: score = 12.0, "Inverted kinks can be put down to blur only if their z-score is below this.";
        min_to_be_pooled: score = 1.0, "The asset's other maps may decide a map's green only if its own z-score for that green reaches this.";
        swap_discount: ratio = 0.6, "The z-score for swapped red and green is multiplied by this, because JPEG and WebP leak each channel into the other.";
        clear_seam_ratio: ratio = 1.2, "The seams' z-score for a channel order counts in full only if the order closes them better by this factor.";
        sure_curl: correlation = 0.25, "A contrast of this size between the curls of two channel orders counts as strong evidence.";
        sure_curl_for_swaps: correlation = 0.3, "A contrast of this size in the curl counts as strong evidence that red and green are swapped.";
        ample_curl_samples: count = 2000, "The curl at one scale has its full weight if at least this many cells have detail.";
        sure_cavities: correlation = 0.1, "A correlation of this size between the map's grooves and another texture's darkness counts as strong evidence.";
        max_shape_correlation: correlation = 0.35, "A map that follows the tilt of the mesh's own faces more closely than this only repeats the mesh's shape, and is not a bake.";
    }
    tangent_space: TangentSpaceLimits {
        lead: ratio = 1.2, "MikkTSpace or the stored tangents rule out other shading settings only if they close the seams better by this factor.";
        lead_of_other_tangent_spaces: ratio = 1.35, "Maya's, the averaged and the derivative tangent space, which few bakers use, rule out others only if they close the seams better by this factor.";
        lead_of_rare_tangent_spaces: ratio = 2.0, "Crytek's tangent space, and the derivative one with a shared scale, rule out others only if they close the seams better by this factor.";
        closed_floors: ratio = 1.25, "Shading settings rule out no others if they leave the seams wider than this many times the noise floor.";
        extra_lead_of_means: ratio = 1.1, "The required lead is multiplied by this if only the plain means of the seam angles show it, and their logarithms do not.";
        min_difference: degrees = 0.08, "Two shading settings cannot be told apart if their mean seam angles differ by less than this.";
        min_difference_of_floor: ratio = 0.03, "This fraction of the noise floor is added to `min_difference`.";
        min_observations: ratio = 2.0, "The seams rule out shading settings only if their total length is at least this many times that of a typical segment.";
        sure: score = 2.5, "Shading settings rule out others only if their lead over the seam segments is consistent enough to exceed this z-score.";
        cost_of_rarity: ratio = 0.004, "This is added to a candidate's cost for each place down the list of bakers, so that the commoner of two equals comes first.";
        sure_of_steps: score = 5.0, "From this z-score on, the steps at ordinary edges rule the derivative tangent space in or out.";
        clear_ratio_of_steps: ratio = 1.08, "The z-score of the steps at ordinary edges counts in full only if they differ by this factor. Rounding favours one tangent space just as consistently, but by less.";
        coarse_floor: degrees = 8.0, "A mismatch within one tangent space is not reported if the noise floor exceeds this, because filtering then moves the seams more than the bitangent rule does.";
        max_opening: ratio = 1.05, "Shading settings are not the baker's if they widen the drawn seams by more than this factor.";
        min_open_by_unknown: degrees = 1.5, "An unknown baker is considered only if the mean seam angle exceeds this, and also `closed_floors` times the noise floor.";
        open_of_tilt: ratio = 0.3, "A map without kinks counts as a bake of this mesh only if its seams open by less than this fraction of its tilt there.";
        min_edges_of_unknown: count = 5, "An unknown baker is named only if at least this many seam edges were measured, because a mixture fits fewer by chance.";
        left_by_unknown: ratio = 0.5, "An unknown baker is named only if a mixture of the known tangent spaces leaves at most this fraction of the seam angle.";
        clear_ratio_of_scales: ratio = 1.5, "A rule for scaled nodes must lead by this factor to count. A rule that merely flattens the map gains less.";
    }
    diagonals: DiagonalLimits {
        min_turned: share = 0.08, "A bake has other diagonals only if more than this share of the tested quads plainly show them.";
        over_chance: ratio = 5.0, "A bake has other diagonals only if the quads that show them outnumber those of chance by this factor.";
        sure: score = 3.0, "From this z-score on, other diagonals are certain on a mesh of triangles.";
        min_visible: share = 0.25, "Other diagonals are a warning only on more than this share of the material. A few scattered kinks are hardly seen.";
        min_kept: share = 0.4, "A bake agrees with the mesh's diagonals if more than this share of the tested quads plainly show them.";
    }
    tilt: TiltLimits {
        min: degrees = 0.5, "Flat areas that tilt by less than this are not reported. The values 127 and 128 are equally near to flat, and as near as 8 bits can be.";
        min_flat_share: share = 0.25, "A value can be the map's flat value only if it fills at least this share of the used texels, or of the unused ones.";
        certain_flat_share: share = 0.5, "A tilt of the flat areas is certain only if they fill at least this share of the map. A rarer value may as well be a slope of the pattern.";
        max_plain: component = 0.1, "The commonest value is taken for the flat areas only if it tilts by less than this. A steeper one may be an intended slope.";
        min_guess: degrees = 2.0, "An estimated tilt counts, and a tilt of the flat areas is a warning, only above this. A correct map's median or background may tilt by this much.";
        doubt: degrees = 1.0, "This is subtracted from a tilt that is estimated from the median or the background, because the estimate may be off by as much.";
        near_median: ratio = 0.35, "The map's median supports an estimated tilt if it is nearer to it than this times the tilt's size.";
        near_in_part: ratio = 0.6, "The median of one part of the map supports an estimated tilt if it is nearer to it than this times the tilt's size.";
        min_parts: count = 4, "A map can be found to tilt all over only if at least this many of its 16 parts are in use.";
        min_agreeing_parts: share = 0.7, "A map tilts all over if more than this share of its used parts support the estimated tilt.";
        alike: component = 0.04, "A tilt can come from a tone curve only if its red and green differ by less than this.";
        alike_share: ratio = 0.4, "A tilt can come from a tone curve only if its red and green differ by less than this times the tilt's size.";
        length_error_left: ratio = 0.4, "Undoing a tilt restores the vectors' lengths if it leaves less than this fraction of their error.";
        seams_left: ratio = 0.6, "Undoing a tilt closes the seams if it leaves less than this fraction of their angle.";
        seams_narrowed: ratio = 0.97, "Undoing a tilt narrows the seams if it leaves less than this fraction of their angle.";
    }
    normals: NormalsLimits {
        min_tilt: degrees = 3.0, "Other smoothing rules are tried only if the map tilts by at least this at the UV seams, because a flat map closes every seam of a smooth mesh.";
        open_floors: ratio = 3.0, "UV seams are open if their gap reaches this many times the noise floor, plus `open_margin`.";
        open_margin: degrees = 2.0, "UV seams are open if their gap reaches `open_floors` times the noise floor, plus this.";
        closed_floors: ratio = 2.0, "UV seams are closed only if their gap is less than this many times the noise floor.";
        closed_of_tilt: ratio = 1.0 / 3.0, "UV seams are closed only if their gap is less than this fraction of the map's tilt there.";
        fully_closed_of_tilt: ratio = 0.2, "Where most hard edges have no UV seam, they were smooth for the bake if smoothing leaves a gap of less than this fraction of the map's tilt.";
        gap_left: ratio = 0.4, "Other vertex normals are accepted only if they leave less than this fraction of the gap at the UV seams.";
        rarer_rule: ratio = 0.95, "A rarer smoothing rule is chosen only if it leaves less than this fraction of the gap that a commoner rule leaves.";
        mostly_hard: share = 0.5, "More than this share counts as most, both for the part of the gap that is on hard edges and for the hard edges without a UV seam.";
        flatter: ratio = 0.85, "Smoothing UV seams with hard edges is accepted if it leaves less than this fraction of the angle between the shading and the flat faces.";
        flatter_if_softened: ratio = 0.75, "Smoothing the edges that open too far is accepted only if it leaves less than this fraction of the angle between the shading and the flat faces.";
        min_overopened: share = 0.25, "Edges count as hardened after the bake only if at least this share of the UV seams with hard edges open too far.";
    }
    strength: StrengthLimits {
        rounding: ratio = 0.02, "A material's strength counts as 1 if it is within this of 1, because exporters round it.";
        flatter: ratio = 0.6, "A material's strength bends flat faces if a strength of 1 leaves less than this fraction of the angle between the shading and the faces.";
        seams_left: ratio = 0.5, "A material's strength opens the hard edges if a strength of 1 leaves less than this fraction of their seam angle.";
        min_ratio: ratio = 1.25, "A map is too strong or too weak only if its bevels are off by at least this factor. Bevels are always a little off.";
        max_ratio: ratio = 10.0, "Slopes that are off by this factor or more are not bevels, so they say nothing about the map's strength.";
        resolved_floors: ratio = 4.0, "A map can be found too weak only if its bevels tilt by more than this many times the noise floor.";
        min_segments: count = 8, "A map's strength is judged only if it has at least this many segments of UV seams with hard edges.";
        min_closing: share = 0.92, "A map's strength is wrong only if one strength closes at least this share of the UV seams with hard edges. Rays that were not averaged overshoot too, but not alike at the corners.";
    }
    wrap: WrapLimits {
        min_outside: share = 0.01, "The sampler's wrap mode matters only if more than this share of the surface has UVs outside 0 to 1.";
        all_outside: share = 0.99, "The sampler certainly must repeat if more than this share of the surface has UVs outside 0 to 1, because the map is not seen at all otherwise.";
        seams_left: ratio = 0.25, "Another wrap mode closes the seams if it leaves less than this fraction of their angle.";
    }
    overlap: OverlapLimits {
        min_share: share = 0.01, "Overlapping UVs are examined only if they cover more than this share of the surface.";
        min_steps: count = 12, "One part's outline is projected onto another only if the map steps at this many points along it, beyond what chance explains.";
        over_chance: ratio = 3.0, "The number of steps on a line beside the outline is multiplied by this and added to `min_steps`, to allow for chance.";
        min_projected: share = 0.15, "An outline is projected only if the map steps at more than this share of the points on the crossing outlines. Only the upper part's outline is projected.";
    }
    padding: PaddingLimits {
        ample: texels = 6.0, "Padding that is at least this wide is not reported.";
        min_points: count = 8, "Padding is reported only if its end can be found at this many points on the islands' borders.";
        min_telling: share = 0.25, "Thin padding is reported only if its end can be found at this share of the points on the islands' borders.";
        min_bleeding: share = 0.5, "On a map with a plain background, missing padding is reported only if it can be judged at this share of the points on the islands' borders.";
        min_bleeding_without_background: share = 0.95, "On a map without a plain background, missing padding is reported only if it can be judged at this share of the points on the islands' borders.";
    }
    storage: StorageLimits {
        block_ratio: ratio = 1.6, "A map has compression blocks only if the steps between the blocks exceed this times the steps inside them.";
        plain_block_ratio: ratio = 2.5, "Compression blocks are a warning only if the steps between them exceed this times the steps inside them. Fainter ones are lost in the map's grain.";
        min_block_step: degrees = 0.25, "A map has compression blocks only if the steps between the blocks exceed the steps inside them by more than this.";
        min_blocky_width: texels = 64.0, "A map that is narrower than this has too few compression blocks to be judged.";
        min_mip_tilt: degrees = 1.0, "A stored mip level is reported if it tilts by more than this. Rounding to 8 bits tilts it by less.";
        min_mip_tilt_of_blocks: degrees = 2.5, "Under block compression with 5 bits a channel, a stored mip level is reported if it tilts by more than this.";
        min_mip_difference: degrees = 4.0, "A stored mip level differs from the correct one only if the angle between their texels exceeds this.";
        min_mip_detail: ratio = 0.9, "A stored mip level differs from the correct one only if the difference exceeds this times the level's detail. Another filter, or sharpening, changes it by less.";
        few_texels: count = 3500, "A map's resolution is too low only if the material uses at most this many texels, which is about what an unwrap gets from a map of 64 by 64.";
        small_map: count = 128 * 128, "A map's resolution is too low only if the whole map has at most this many texels. A small part of a larger map has few texels by design.";
        min_coarse: share = 0.5, "A map's resolution is too low only if its texels are visible as blotches on at least this share of the surface.";
    }
    joins: JoinLimits {
        visible_gap: radii = 0.002, "A join that a pose opens by less than this is not reported. It is about one pixel when the asset fills a screen.";
        min_in_the_open: share = 0.3, "A gap is reported only if at least this share of it is not buried under other parts.";
        max_difference_of_slits: share = 0.45, "A slit is meant to open, as a mouth is, if more than this share of the weight differs at some point of it.";
        min_fading: share = 0.5, "A join is between rigid parts unless the weights fade from bone to bone beside at least this share of it.";
        rigid: share = 0.9, "Two sides follow different bones, as separate parts do, if more than this share of their weight differs on average.";
        max_bend_of_rigid: degrees = 10.0, "Two sides that follow different bones are one skin only if their border is a loop, and their normals differ by less than this.";
        visible_crack: radii = 0.0005, "A crack is reported only if it is somewhere wider than this, because a narrower one lets only single pixels through.";
        plain_crack: radii = 0.006, "A crack inside one object is a warning only if it is somewhere wider than this. Between two objects, `visible_gap` is enough.";
        min_crack: radii = 0.1, "A crack is reported only if it is longer than this.";
        min_edges_of_crack: count = 3, "A crack is reported only if it runs along at least this many edges.";
        min_see_through: share = 0.6, "A crack is reported only if the background or the inside of the model is seen through more than this share of it.";
    }
    mesh: MeshLimits {
        min_hollow: share = 0.5, "A mesh is inside out if more than this share of the surface under its inverted bakes is hollow.";
        min_lost_view: share = 0.4, "Flipped faces are taken to be correct if turning them would hide this much more of their area from the sky.";
        min_split: share = 0.9, "Split normals are reported only if at least this share of an object's UV seams on smooth surface, or of a smooth join, are split.";
        min_of_hard_edges: share = 0.55, "Edges with split normals must make up this share of all hard edges to be reported, unless a bake shows that they were smooth.";
        max_bend_of_uv_seams: degrees = 45.0, "Unless a bake shows that they were smooth, UV seams whose normals differ by this or more are corners, and are rightly hard.";
        max_bend_under_a_bake: degrees = 60.0, "Even if a bake shows that they were smooth, UV seams whose normals differ by this or more are corners.";
        max_bend_of_joins: degrees = 60.0, "Where no bake tilts, a join of two objects is a corner if their normals differ by this or more.";
        min_soft_tilt: degrees = 3.5, "A bake shows that split edges were smooth only if it tilts by more than this at them.";
        min_likeness: correlation = 0.8, "A bake shows that split edges were smooth only if its tilts on their two sides correlate by more than this.";
        min_sheared: share = 0.15, "Sheared UVs are reported only if they cover more than this share of the surface.";
        min_non_manifold: share = 0.05, "Non-manifold edges are reported only if the faces beside them cover more than this share of the surface.";
        max_stray_faces: count = 24, "Collapsed UVs on more faces than this belong to a whole part, and are only a note.";
        max_stray_share: share = 0.25, "Collapsed UVs on this share of the surface or more belong to a whole part, and are only a note.";
        min_differing_tangents: share = 0.01, "Stored tangents are reported only if they shade at least this share of the surface differently from recomputed ones. Less comes from their rounding.";
        min_inverted_signs: share = 0.05, "Inverted tangent signs are reported only above this share of the surface. Fewer come from UVs that fold over, and not from the exporter.";
        min_smeared: share = 0.2, "Hard edges without a UV seam are a warning only if more than this share of a map's hard edges smear. Many correct bakes have a few that do.";
        min_open_seam: texels = 8.0, "An open seam that is shorter than this is not reported.";
        min_open_share: share = 0.5, "Open seams are a warning only if more than this share of the smooth UV seams are open.";
        max_open_seam: degrees = 30.0, "A seam that opens by this or more is a gap or an intended edge, and is only a note.";
        open_over_explained: ratio = 1.7, "Open seams are reported only if their angle exceeds this times what the map's detail explains.";

    }
    textures: TextureLimits {
        min_bleeding: share = 0.8, "A texture lacks padding if its background begins directly at more than this share of the islands' borders.";
        min_stepping: share = 0.25, "A texture has a seam only if it steps across more than this share of the smooth UV seams. Less is a decal, a stain or a stray island.";
        min_step_length: radii = 1.0, "A texture has a seam only if it steps along more than this length. A shorter step is a decal, a stain or a stray island.";
    }
    /// The limits for comparing a map with its high-poly. A lead is the logarithm of a ratio of errors.
    high_poly: HighPolyLimits {
        min_samples: count = 60, "A comparison with the high-poly decides nothing unless at least this many samples have detail.";
        min_following: share = 0.5, "A map was baked from the high-poly if it follows at least this share of the high-poly's detail.";
        min_far_side: share = 0.2, "A map was also baked from the high-poly if it holds the far side's normals on more than this share of the surface.";
        floor: degrees = 0.8, "Other vertex normals are tried only if the median error with the mesh's own exceeds this.";
        lead_of_axes: ratio = 0.02, "One channel order rules out another if it leads by more than this.";
        lead_of_frames: ratio = 0.06, "One tangent space, or one smoothing rule, rules out another if it leads by more than this.";
        lead_of_normals: ratio = 0.25, "Other vertex normals replace the mesh's own only if they lead by more than this.";
        min_proved: share = 0.25, "A ray fault is reported only if at least this share of the texels that are attributed to it prove it.";
        min_part: share = 0.2, "Rays that hit the far side, or a neighbouring part, are reported only if they make up at least this share of the proved wrong hits.";
        all_blank: share = 0.98, "Nothing was baked at all if more than this share of the texels are exactly flat.";
        min_skew: degrees = 15.0, "Tilted rays are reported only if they turn the normals by at least this. Less only moves the detail a little.";
        min_stalled: share = 0.4, "A bake is faceted only if its shading stays constant over at least this share of the sampled steps.";
        min_turn_of_facets: ratio = 0.5, "A bake is faceted only if it turns by at least this fraction of what the high-poly turns. A blurred bake turns less.";
        unexplained: degrees = 3.0, "A median error of at least this is reported even if no cause was found for it.";
        max_left_of_detail: ratio = 0.35, "A map has the high-poly's detail, and so only other vertex normals, if it lacks at most this fraction of that detail.";
        same_strength: ratio = 1.12, "A map has the high-poly's detail only if its own is stronger or weaker by at most this factor.";
    }
    /// The limits for finding missed rays without a high-poly.
    patches: PatchLimits {
        min_share: share = 0.015, "Inward or blank patches are reported only if they cover at least this share of the surface.";
        min_matching: share = 0.7, "Inward patches are blamed on a neighbouring part, or on the far side, only if at least this share of their texels have its normal.";
        max_by_chance: ratio = 0.4, "A neighbouring part is blamed only if other texels have a neighbour at most this many times as often as inward texels match one. The far side is blamed only if at most this share match a neighbour.";
        min_across_faces: share = 0.3, "The far side is blamed only if at least this share of the inward texels share a face with correct ones.";
        max_blank: share = 0.5, "A map is flat by design if its blank patches cover this share of the surface or more.";
        min_borders: count = 100, "Blank patches are judged only if their borders were crossed at this many points or more.";
        min_sharp: share = 0.6, "Blank patches come from missed rays only if at least this share of their borders are steps.";
        min_along: share = 0.3, "Blank patches come from missed rays only if at least this share of the step runs along their border. At a sharp edge of a real surface, none does.";
        min_toward: correlation = 0.6, "Blank patches come from missed rays only if the map around them slopes into them, or out of them, at least this consistently.";
    }
    /// The limits for checking that a fix does no harm.
    repair: RepairLimits {
        worse: ratio = 1.15, "A fix makes a measurement worse only if it changes it by more than this factor. Rounding a map again moves every measurement a little.";
        consistent: share = 0.7, "On a mesh with few seams, a fix opens them consistently if the z-score reaches this share of the highest possible one.";
        mostly_valid: share = 0.5, "A fix that raises the share of unit vectors past this has rescaled the detail for an engine that rebuilds Z, so the seams are not compared.";
    }
    /// The limits for matching an image to a material when the image's name does not tell which.
    matching: MatchingLimits {
        sure: score = 5.0, "An image matches a material if its z-score reaches this. It is higher than usual because many pairs are tried.";
        plain_by_kinks: score = 10.0, "The islands are not measured if the kinks alone give one image a z-score above this.";
        max_overlap: share = 0.1, "A material can share an atlas with others only if they overlap less than this share of its texels.";
    }
    /// The limits that decide what a report lists and which figures it quotes.
    report: ReportLimits {
        quoted_seam_ratio: ratio = 0.8, "A message quotes the seam angles only if its fix leaves less than this fraction of the angle.";
        quoted_seam_drop: degrees = 0.2, "A message quotes the seam angles only if its fix lowers the angle by more than this.";
        faint_seam: degrees = 0.5, "A seam that is within this of its noise floor is not visible, however long it is.";
        masked_seams: share = 0.5, "Seams are mostly hidden by the map's detail if less than this share of their angle stands out from it.";
        notable_engine: degrees = 1.0, "Reasons are given for an engine only if its shading differs from the correct shading by more than this.";
        min_reason: share = 0.25, "A reason is listed only if it accounts for more than this share of an engine's difference.";
        sheet: component = 0.3, "Faces form a sheet, whose back can be seen, if the mean of their normals is longer than this.";
        opened_by_compression: ratio = 2.0, "Compression and mips open an edge only if they widen it to this many times both its angle and its noise floor.";
    }

    each_texel: EachTexel {
        noticeable: degrees = 2.0, "A normal that turns by no more than this looks the same.";
        flat: degrees = 1.0, "A texel that tilts by no more than this is flat.";
        grey: value = 0.03, "A texel whose channels differ by less than this is grey.";
        same_channel: value = 0.04, "Two channels of a texel count as equal if they differ by less than this.";
        inward_z: component = -0.02, "A texel points inward if its Z is below this. Rounding alone can leave Z that far below zero.";
        along_axis: component = 0.5, "A vector points along an axis if its component on that axis exceeds this.";
        upright_z: component = 0.7, "A vector is near +Z if its Z exceeds this.";
        flat_color: value = 0.1, "A texel is nearly flat if its red and green are within this distance of the middle of the range.";
        tilted_color: value = 0.06, "A texel tilts if its red and green are further than this from the middle of the range.";
        calm_color: value = 0.03, "A texel is nearly the same as its neighbours if its red and green are within this distance of theirs.";
        max_tilt: component = 0.35, "A value that tilts by more than this is not taken for the map's flat value.";
        coarse: radii = 0.02, "A texel that is wider than this is a blotch, because it is ten pixels wide when the asset fills a screen.";
        coarse_uvs: texels = 3.0, "UVs are too coarse if they were rounded to a grid at least this wide.";
        min_terrace: count = 6, "A terrace must be at least this many texels wide. Narrower ones run together into a curve.";
    }
    /// The limits for single cells, which are the texels of the map reduced to at most 512 a side.
    each_cell: EachCell {
        outlier_curl: component = 0.12, "A cell is a curl outlier only if its curl exceeds this, which is about 7° across one cell and too much for rounding.";
        outlier_over_usual: ratio = 8.0, "A cell is a curl outlier only if its curl exceeds this times the map's median curl.";
        curl_of_change: ratio = 0.5, "A cell is a curl outlier or a rim only if its curl exceeds this times its whole change of slope.";
        rim_curl: component = 0.03, "A cell at the edge of a plain background is a rim only if its curl exceeds this, which is about 2° across one cell and too much for rounding.";
        min_background: share = 0.1, "A value is the map's background if it fills more than this share of the map.";
    }
    each_edge: EachEdge {
        hard: degrees = 3.0, "An edge is hard if its vertex normals differ by more than this. An artist would not call a smaller difference hard.";
        bevel: degrees = 20.0, "A hard edge shows how a bake's bevel tilts only if its vertex normals differ by more than this.";
        real_fold: degrees = 30.0, "A hard edge whose faces fold by more than this is always a real fold, because modelling tools make edges hard from this angle on.";
        corner: degrees = 45.0, "A hard edge whose vertex normals differ by more than this is a corner, which a trim sheet's bevel may cover.";
        bevel_tilt: ratio = 0.25, "A hard edge has a bevel if the map tilts on both sides by more than this fraction of the angle between its vertex normals.";
        fold_over_neighbours: ratio = 1.5, "A fold below `real_fold` is intended only if it exceeds this times the fold of every smooth edge beside it.";
        min_fold_of_bend: ratio = 0.5, "A fold below `real_fold` is intended only if it exceeds this fraction of the angle between the edge's vertex normals.";
        min_sharpened_fold: degrees = 10.0, "A map can make a smooth edge sharp again only if its faces fold by more than this.";
        closed: ratio = 0.15, "An edge is closed while it opens by less than this fraction of its fold, and is sharp from there on.";
        closed_inside: ratio = 0.5, "An edge is closed a little way into its faces if less than this fraction of its angle is left there.";
        worth_rare_tangent_spaces: ratio = 0.75, "Maya's tangent space is tried only if the mean seam angle exceeds this times the noise floor.";
        closed_bevel: ratio = 0.06, "A bevel at its true strength closes an edge if it leaves less than this fraction of the angle between the vertex normals.";
        max_unexplained: ratio = 0.5, "An edge counts as sharpened by the map only if less than this fraction of its opening runs against its fold.";
        overopened: ratio = 1.3, "A hard edge opens too far if its seam angle exceeds this times the angle between its vertex normals.";
        min_smear: degrees = 5.0, "A hard edge without a UV seam smears only if it opens by this much more on the edge than a little way into its faces.";
        smear_over_beside: ratio = 1.5, "A hard edge without a UV seam smears only if the map's jump across it exceeds this times the map's change beside it.";
        open_floors: ratio = 3.0, "A smooth UV seam is open only if its angle exceeds this many times the noise floor, plus `open_margin`.";
        open_margin: degrees = 2.0, "A smooth UV seam is open only if its angle exceeds by this much both `open_floors` times the noise floor and what the map's detail hides.";
        smooth_over_neighbours: ratio = 1.3, "An edge lies on a smooth surface if it folds by at most this times the fold of the smooth edges beside it, plus `smooth_margin`.";
        smooth_margin: degrees = 2.0, "An edge lies on a smooth surface if it folds by at most `smooth_over_neighbours` times the fold of the smooth edges beside it, plus this.";
        crest_over_flank: ratio = 3.0, "A join of two objects may fold by up to this many times the fold beside it and still be smooth, as a terrain's crest does.";
        min_improvement: ratio = 0.25, "Split normals cause an edge's seam only if joining them lowers the seam angle by more than this fraction of the angle between them.";
        min_tilt: degrees = 2.0, "A bake shows that one edge was smooth only if it tilts by more than this on the edge's two sides.";
        min_likeness: correlation = 0.5, "A bake shows that one edge was smooth only if its tilts on the two sides correlate by more than this.";
    }
    /// The limits for single points on the borders of UV islands, in the normal map and in the other textures.
    each_border: EachBorder {
        min_background: share = 0.2, "A value is a normal map's background if it fills more than this share of the unused texels.";
        min_contrast: degrees = 1.5, "A border texel within this angle of the background says nothing about the padding, and its bleeding would not be visible.";
        jump_over_beside: ratio = 3.0, "A border has no padding only if the jump to the first texel outside exceeds this times the change inside, plus `jump_margin`.";
        jump_margin: degrees = 4.0, "A border has no padding only if the jump to the first texel outside exceeds `jump_over_beside` times the change inside, plus this.";
        print_over_beside: ratio = 1.5, "A step belongs to a projected outline only if it exceeds this times the steps beside it, plus `print_margin`.";
        print_margin: degrees = 1.0, "A step belongs to a projected outline only if it exceeds `print_over_beside` times the steps beside it, plus this.";
        min_print_along: ratio = 0.15, "A step belongs to a projected outline only if more than this fraction of it runs along the outline. A groove's step does not.";
        min_texture_background: share = 0.1, "A value is a background of a texture other than the normal map if it fills at least this share of that texture.";
        min_step: value = 0.05, "A step in a texture other than the normal map is visible only if it exceeds this.";
        step_over_beside: ratio = 3.0, "A step in a texture stands out only if it exceeds this times the texture's change beside it.";
        min_evenness: share = 0.9, "A step in a texture stands out only if more than this share of it keeps its direction along the UV seam.";
        max_step: value = 0.35, "A step in colour, roughness or metalness that exceeds this is the start of another material, and not a seam.";
        max_hue_change: degrees = 4.0, "A change of hue that exceeds this is the start of another material, and not a seam.";
        rim_margin: degrees = 5.0, "An edge is a rim or a groove if its fold exceeds `fold_over_neighbours` times the folds beside it, plus this.";
        corner: degrees = 60.0, "A step in a texture may be intended at a fold sharper than this, because one face may be more worn than the other.";
    }
    each_join: EachJoin {
        same_weights: share = 0.02, "Two vertices have the same skin weights if less than this share of the weight differs, which allows for rounding.";
        max_fold: degrees = 60.0, "Faces that fold by this or more are separate parts or lips, so their weights may differ.";
        same_normals: degrees = 3.0, "Two normals that differ by less than this count as the same.";
        max_parting: radii = 0.001, "A morph target parts a seam if it moves the two sides further apart than this.";
        still: radii = 0.00002, "A morph target leaves a vertex in its place if it moves it by less than this.";
        max_crack_of_edge: ratio = 0.1, "A gap is a crack only if its width is less than this times its edge's length. A wider one is part of the design.";
        max_bend_of_cracks: degrees = 30.0, "A gap is a crack only if the normals on its two sides differ by less than this.";
    }
    each_quad: EachQuad {
        min_difference: degrees = 3.0, "A quad is tested only if its two diagonals shade more than this far apart where they cross.";
        max_noise: ratio = 0.8, "A quad plainly shows its diagonal only if the map's other detail is less than this times the two kinks.";
        max_error_to_convert: ratio = 0.7, "A quad is converted only if each of its kinks is within this fraction of that of the other diagonal.";
        max_noise_to_convert: ratio = 1.6, "A quad is converted only if the map's other detail is less than this times the two kinks.";
    }
    each_face: EachFace {
        overhang: widths = 0.01, "UVs that reach no further than this past the map's border are a careless unwrap, and do not count as outside.";
        twin_density: ratio = 1.05, "Two faces that share two UV corners are twins if their texel densities differ by less than this factor.";
        min_area: ratio = 0.001, "A face with no more than this fraction of the mean face area is a sliver, whose UVs do not matter.";
        shear: degrees = 30.0, "A face's UVs are sheared if u and v are further than this from perpendicular.";
    }
    /// The limits for single shells, which are sets of connected faces.
    each_shell: EachShell {
        folded_back: degrees = 20.0, "Faces that meet at a sharper angle than this are duplicates, or the two sides of a card.";
        max_join_fold: degrees = 45.0, "Two objects form one surface only if it folds by less than this at their join.";
        max_open: ratio = 0.3, "A shell is closed if the squared length of its open edges is less than this times twice its area.";
        min_bulge: correlation = 0.05, "A shell's bulge tells which side is outside only if it exceeds this. The bulge is 1 for a ball and 0 for a plane.";
        clear_majority: correlation = 0.3, "The winding and the normals of an open shell's faces decide its outside if one side leads by more than this.";
        nearly_all: share = 0.8, "Open shells are turned only if more than this share of the closed shells' area is inside out, and more than this share of the whole surface is hollow.";
        min_closed: share = 0.1, "Open shells are turned only if closed shells that are inside out make up more than this share of the surface.";
        inward: degrees = 120.0, "A vertex normal can point inward only if it is further than this from its face's normal.";
        min_agreement: share = 0.2, "A vertex normal points inward only if it opposes the mean normal of the faces around it by more than this. Where they cancel to less, any normal is as good as another.";
        min_faces: count = 13, "A shell needs this many faces to be found inside out or rotated. A box that faces inward is a room, and fewer faces fit some rotation by chance.";
        min_rotation: degrees = 40.0, "An object's normals count as rotated only if they are at least this far from their faces' normals.";
        max_rotation: degrees = 150.0, "An object's normals that are further than this from their faces' normals point inward, and are not rotated.";
        left_after_rotation: ratio = 0.4, "An object's normals count as rotated only if undoing the rotation leaves less than this fraction of their angle to the faces' normals.";
    }
}
