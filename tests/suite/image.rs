//! Real scans, turned and aligned again.

use meshwright::{
    image::{Threshold, TransformOptions, transform},
    io::read_image,
    prelude::*,
    register::{AxisMethod, ImageAlignOptions, image_axis_alignment},
};
use meshwright_testkit::{random_pose, seeded, shared_path};

#[test]
#[ignore = "needs the shared files"]
fn a_head_ends_in_one_pose_however_it_lay_in_the_scanner() {
    let path = shared_path("data/images/avg152T1.nii.gz");
    let head = read_image(path, &Default::default()).unwrap().image;
    let (mut growing, mut options) = (TransformOptions::default(), ImageAlignOptions::default());
    growing.expand = true;
    (options.threshold, options.largest_object) = (Threshold::Above(60.0), true);
    let mut rng = seeded(1);
    for method in [AxisMethod::MinimumBox, AxisMethod::PrincipalAxes] {
        options.method = method;
        let turns = [(); 3].map(|()| {
            let pose: Transform = random_pose(&mut rng, 5.0);
            let turned = transform(&head, &pose, &growing).unwrap().image;
            let found = image_axis_alignment(&turned, &options).unwrap();
            found.aligned_from_input.linear() * pose.linear()
        });
        for turn in &turns {
            assert!(
                (turn - turns[0]).amax() < 1f64.to_radians(),
                "{method:?}: {turn} {}",
                turns[0]
            );
        }
    }
}
