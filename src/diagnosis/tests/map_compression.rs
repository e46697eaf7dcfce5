use super::*;
use crate::diagnosis::compression_loss::{compress, mean_error, sentence, usual_choices};
use crate::model::raster::Depth;
use crate::shading::map_compression::{Compression, MapCompression};
use crate::support::progress::Progress;
use crate::testing::{maps, shapes};

#[test]
fn a_seam_in_a_smaller_map_is_blamed_on_the_padding_only_if_more_padding_would_close_it() {
    let map_compression = MapCompression { compression: Compression::Bc5, max_size: Some(128), ..Default::default() };
    let baked =
        |part: crate::testing::Part, padding: usize| Model::from(part).bake(1024, Some(PLAIN), Depth::Eight, padding);
    let imported = |asset: Asset| {
        let (rows, damage) =
            compress(&asset, &diagnosis(&asset, PLAIN), map_compression, &Progress::default()).unwrap();
        (sentence(&rows), damage.is_some_and(|damage| damage.is_a_problem() && !damage.places.is_empty()))
    };
    let on_black = |padding: usize| {
        let ball = baked(shapes::ball(3, false, 5).bumpy(3.0, 0.5, 1), padding);
        let background = ball.maps[0].raster.get(0);
        crate::testing::recolored(&ball, |color| if color == background { glam::Vec4::W } else { color })
    };
    let (thin, ample) = (imported(on_black(2)), imported(on_black(24)));
    assert!(
        thin.0.starts_with("Clean as BC5; a ") && thin.0.contains("° at 128 px, because the padding is") && thin.1,
        "{thin:?}"
    );
    assert!(!ample.1, "{ample:?}");
    // The box's bevels are too narrow for the smaller map, whatever the padding.
    let bevelled = imported(baked(shapes::cross_box(false), 2));
    assert!(bevelled.1 && !bevelled.0.contains("padding"), "{bevelled:?}");
}

#[test]
fn the_formats_rank_as_they_should_and_a_sample_of_blocks_measures_as_the_whole() {
    let asset = bake(shapes::ball(3, false, 5), PLAIN);
    let rows = usual_choices(&asset, &diagnosis(&asset, PLAIN), &Progress::default()).unwrap();
    let error = |compression: Compression| rows[compression as usize].error;
    assert!(error(Compression::None) < 0.01 && error(Compression::Bc5) < 0.3, "{rows:?}");
    assert!(
        error(Compression::Bc5) < error(Compression::Dxt5nm) && error(Compression::Dxt5nm) < error(Compression::Bc1)
    );
    assert!(error(Compression::Bc7) < error(Compression::Bc1) && error(Compression::Bc1) < 3.0);
    for row in &rows {
        let whole = row.map_compression.applied_to(&asset, &Progress::default()).unwrap();
        assert_eq!(mean_error(&asset, &whole, &Surface::new(&whole.geometry, PLAIN)), row.error);
    }
}

#[test]
fn any_size_can_be_compressed_and_encoding_can_be_cancelled() {
    let asset = crate::testing::asset_of(Model::from(shapes::saddle()).mesh(), maps::tiling(37));
    let map_compression =
        MapCompression { compression: Compression::Bc7, max_size: Some(20), mip: 1, ..Default::default() };
    let size = |map_compression: MapCompression| {
        map_compression.applied_to(&asset, &Progress::default()).unwrap().maps[0].raster.width
    };
    assert_eq!((size(map_compression), size(MapCompression { mip: 14, ..map_compression })), (9, 1));
    let cancelled = Progress::default();
    cancelled.cancel();
    assert!(map_compression.applied_to(&asset, &cancelled).is_err());
}
