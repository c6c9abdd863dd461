//! Round numbers. They are written from whole digits and a power of ten, so that no label shows
//! rounding noise.

/// The multiples within `range` of the smallest round step that gives at most `most` intervals,
/// with their labels. The ends must differ by more than their rounding.
pub(super) fn ticks([low, high]: [f64; 2], most: usize) -> Vec<(f64, String)> {
    let least_step = high / most as f64 - low / most as f64;
    let power = least_step.log10().floor() as i32;
    let (digit, power) = [(1, power), (2, power), (5, power)]
        .into_iter()
        .find(|&(digit, power)| number(digit, power) >= least_step * (1.0 - 1e-9))
        .unwrap_or((1, power + 1));
    let step = number(digit, power);
    let (first, last) = (
        (low / step - 1e-6).ceil() as i64,
        (high / step + 1e-6).floor() as i64,
    );
    let longest = first.abs().max(last.abs()) * digit;
    (first..=last)
        .map(|count| {
            (
                number(count * digit, power),
                label(count * digit, power, longest),
            )
        })
        .collect()
}

/// The largest round number that is at most `limit`, which is positive, with its label.
pub(super) fn round_below(limit: f64) -> (f64, String) {
    let power = limit.log10().floor() as i32;
    let digit = [5, 2]
        .into_iter()
        .find(|&digit| number(digit, power) <= limit)
        .unwrap_or(1);
    (number(digit, power), label(digit, power, digit))
}

/// A number to four significant digits.
pub(crate) fn rounded(value: f64) -> String {
    with_digits(value, 4)
}

/// The two ends of a range, with as many digits as it takes to tell them apart.
pub(super) fn rounded_ends([low, high]: [f64; 2]) -> [String; 2] {
    let shared = (low.abs().max(high.abs()) / (high - low)).log10();
    let digits = if shared < 12.0 {
        4.max(shared as i32 + 3)
    } else {
        4
    };
    [low, high].map(|end| with_digits(end, digits))
}

fn with_digits(value: f64, significant: i32) -> String {
    let text = format!("{value:.*e}", significant as usize - 1).replace('.', "");
    let parts = text.split_once('e');
    let Some((Ok(mut digits), Ok(power))) =
        parts.map(|(a, b)| (a.parse::<i64>(), b.parse::<i32>()))
    else {
        return text;
    };
    let mut power = power - (significant - 1);
    while digits != 0 && digits % 10 == 0 {
        (digits, power) = (digits / 10, power + 1);
    }
    label(digits, power, digits.abs())
}

fn number(digits: i64, power: i32) -> f64 {
    format!("{digits}e{power}").parse().unwrap_or(f64::NAN)
}

/// `digits` × 10^`power`, in the form that suits a row of labels up to `longest` × 10^`power`.
fn label(digits: i64, power: i32, longest: i64) -> String {
    if digits == 0 {
        return "0".to_owned();
    }
    let places = longest.max(1).ilog10() as i32;
    let is_plain = power + places >= -3 && (power + places < 6 || power < 3);
    let (decimals, suffix) = match is_plain {
        true if power >= 0 => (0, "0".repeat(power as usize)),
        true => (-power as usize, String::new()),
        false => (places as usize, format!("e{}", power + places)),
    };
    let mut text = format!("{:0width$}", digits.abs(), width = decimals + 1);
    if decimals > 0 {
        text.insert(text.len() - decimals, '.');
    }
    let sign = if digits < 0 { "-" } else { "" };
    format!("{sign}{text}{suffix}").replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(range: [f64; 2]) -> String {
        let labels: Vec<String> = ticks(range, 6).into_iter().map(|tick| tick.1).collect();
        labels.join(" ")
    }

    #[test]
    fn ticks_are_round_at_any_scale() {
        assert_eq!(labels([0.0, 100.0]), "0 20 40 60 80 100");
        assert_eq!(
            labels([3.0e-5, 3.1e-5]),
            "3.00e−5 3.02e−5 3.04e−5 3.06e−5 3.08e−5 3.10e−5"
        );
        assert_eq!(labels([-0.31, 0.29]), "−0.3 −0.2 −0.1 0 0.1 0.2");
        assert_eq!(labels([0.0, 2.4e8]), "0 0.5e8 1.0e8 1.5e8 2.0e8");
        assert_eq!(
            labels([1e6, 1e6 + 2.0]),
            "1000000.0 1000000.5 1000001.0 1000001.5 1000002.0"
        );
        assert_eq!(labels([f64::MIN, f64::MAX]), "−1e308 0 1e308");
    }

    #[test]
    fn every_label_reads_as_its_value_within_the_range() {
        for power in (-280..300).step_by(7) {
            for (low, width) in [(0.0, 1.0), (-3.3, 7.1), (1.234_567, 1e-9), (-9.99, 0.013)] {
                let [low, high] = [low, low + width].map(|end| end * 10f64.powi(power));
                let ticks = ticks([low, high], 6);
                assert!((2..=7).contains(&ticks.len()), "{low} {high}");
                for (value, label) in ticks {
                    assert_eq!(label.replace('−', "-").parse(), Ok(value));
                    assert!((-1e-5..1.00001).contains(&((value - low) / (high - low))));
                }
            }
        }
    }

    #[test]
    fn single_numbers_are_short() {
        let written = [0.0, 1200.0, -0.012_345_6, 9.999_96, 3.849e-4, 2.5e9].map(rounded);
        assert_eq!(
            written,
            ["0", "1200", "−0.01235", "10", "3.849e−4", "2.5e9"]
        );
        assert_eq!(
            rounded_ends([1e6 + 0.25, 1e6 + 2.0]),
            ["1000000.2", "1000002"]
        );
        assert_eq!(round_below(0.043), (0.02, "0.02".to_owned()));
    }
}
