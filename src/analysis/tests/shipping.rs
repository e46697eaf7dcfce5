use super::*;
use crate::analysis::shipment::{mean_error, sentence, ship, usual_choices};
use crate::progress::Progress;
use crate::raster::Depth;
use crate::shipping::{Compression, Shipping};
use crate::testing::{maps, shapes};

fn crate_with(padding: usize) -> Asset {
    Model::from(shapes::cross_box(false)).bake(512, Some(PLAIN), Depth::Eight, padding)
}

#[test]
fn thin_padding_opens_a_seam_only_once_the_map_is_made_smaller() {
    let shipping = Shipping { compression: Compression::Bc5, max_size: Some(64), mip: 0 };
    let shipped = |asset: &Asset| ship(asset, &diagnosis(asset, PLAIN), shipping, &Progress::default()).unwrap();
    let ((thin, damage), (ample, none)) = (shipped(&crate_with(3)), shipped(&crate_with(24)));
    let said = sentence(&thin);
    assert!(said.starts_with("Clean as BC5; a ") && said.contains("° at 64 px, because the padding is"), "{said}");
    assert!(damage.is_some_and(|damage| damage.shows() && !damage.places.is_empty()));
    assert!(none.is_none() && ample[2].seams < thin[2].seams, "{}", sentence(&ample));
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
        let whole = asset.with_maps(row.shipping.of_maps(&asset.maps, &Progress::default()).unwrap());
        assert_eq!(mean_error(&asset, &whole, &Surface::new(&asset.geometry, PLAIN)), row.error);
    }
}

#[test]
fn any_size_can_be_shipped_and_encoding_can_be_cancelled() {
    let map = crate::normal_map::NormalMap::in_memory("odd", maps::tiling(37));
    let shipping = Shipping { compression: Compression::Bc7, max_size: Some(20), mip: 1 };
    let size = |shipping: Shipping| {
        shipping.of_maps(std::slice::from_ref(&map), &Progress::default()).unwrap()[0].raster.width
    };
    assert_eq!((size(shipping), size(Shipping { mip: 14, ..shipping })), (9, 1));
    let cancelled = Progress::default();
    cancelled.cancel();
    assert!(shipping.of_maps(&[map], &cancelled).is_err());
}
