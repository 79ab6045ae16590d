using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

internal readonly record struct InterpolationTap(int Source, Rounded Weight);

/// <summary>
/// What each output of a Resize reads along an axis. Weights come from exact fractions. A choice that jumps (which input is
/// nearest, whether a point is outside the crop) is made in float32, as ONNX Runtime makes it.
/// </summary>
internal sealed class Interpolation
{
    // A step with fractions costs about as much as this many with doubles.
    private const int FractionCost = 256;

    // A coordinate this near to halfway counts as halfway.
    private const double Tie = 1e-6;

    private readonly NodeContext _node;
    private readonly string _mode;
    private readonly string _coordinates;
    private readonly Rational _cubic;

    public Interpolation(NodeContext node)
    {
        _node = node;
        _mode = node.Text("mode", "nearest");
        _coordinates = IsEarly(node) ? "asymmetric" : node.Text("coordinate_transformation_mode", "half_pixel");
        _cubic = Rational.From(node.Real("cubic_coeff_a", -0.75));
        Require(_mode is "nearest" or "linear" or "bilinear" or "cubic", $"its mode {InputFile.Quote(_mode)} is not known");
    }

    public bool IsNearest => _mode == "nearest";

    /// <summary>Upsample, and Resize before operator set 11, take only scales and a mode.</summary>
    public static bool IsEarly(NodeContext node) => node.Operator == "Upsample" || node.Opset < 11;

    /// <summary>For each output, its taps in order; none where it takes the extrapolation value.</summary>
    public InterpolationTap[][] Taps(ResizedAxis axis) => Array.ConvertAll(MapAlgebra.Indices(axis.Output), output =>
    {
        if (axis.Scale == 1 && axis.Start == 0 && axis.End == 1)
        {
            return [new InterpolationTap(output, 1)];
        }

        _node.Builder.Spend(FractionCost);
        var rounded = axis.Coordinate(_coordinates, output, exact => Rational.From((float)exact.ToDouble())).ToDouble();
        return _coordinates == "tf_crop_and_resize" && (rounded < 0 || rounded > axis.Input - 1) ? []
            : IsNearest ? [new InterpolationTap(Clamp(Nearest(rounded, axis), axis), 1)]
            : Weigh(axis.Coordinate(_coordinates, output, exact => exact), axis);
    });

    private static int Clamp(double position, ResizedAxis axis) => (int)Math.Max(0, Math.Min(position, axis.Input - 1));

    private double Nearest(double coordinate, ResizedAxis axis) =>
        (IsEarly(_node) ? axis.Scale < 1 ? "ceil" : "floor" : _node.Text("nearest_mode", "round_prefer_floor")) switch
        {
            "floor" => Math.Floor(coordinate),
            "ceil" => Math.Ceiling(coordinate),
            "round_prefer_floor" => Math.Ceiling(coordinate - 0.5 - Tie),
            "round_prefer_ceil" => Math.Floor(coordinate + 0.5 + Tie),
            var other => throw new LoweringException($"its 'nearest_mode' {InputFile.Quote(other)} is not known"),
        };

    // Input i weighs filter(|i − coordinate|·narrowing), scaled so that the weights sum to 1. The edges repeat outwards.
    private InterpolationTap[] Weigh(Rational coordinate, ResizedAxis axis)
    {
        var narrowing = _node.Integer("antialias", 0) != 0 && axis.Scale < 1 ? axis.Scale : 1;
        var excludesOutside = _mode == "cubic" && _node.Integer("exclude_outside", 0) != 0;
        var radius = (_mode == "cubic" ? 2 : 1) / narrowing;
        var first = (int)Math.Floor((coordinate - radius).RoundDown());
        var last = (int)Math.Ceiling((coordinate + radius).RoundUp());
        _node.Builder.Spend((long)FractionCost * (last - first));

        var weights = new SortedDictionary<int, Rational>();
        Rational total = 0;
        for (var position = first; position <= last; position++)
        {
            var source = Clamp(position, axis);
            if (source == position || !excludesOutside)
            {
                var weight = Filter((position < coordinate ? coordinate - position : position - coordinate) * narrowing);
                weights[source] = weights.TryGetValue(source, out var earlier) ? earlier + weight : weight;
                total += weight;
            }
        }

        Require(total.Sign != 0, "the weights of one of its outputs sum to zero");
        var nonZeros = weights.Where(pair => pair.Value.Sign != 0);
        return [.. nonZeros.Select(pair => new InterpolationTap(pair.Key, Rounded.From(pair.Value / total)))];
    }

    // The triangle, or Keys' cubic.
    private Rational Filter(Rational distance) => _mode != "cubic" ? (distance < 1 ? 1 - distance : 0)
        : distance < 1 ? ((_cubic + 2) * distance - (_cubic + 3)) * distance * distance + 1
        : distance < 2 ? _cubic * (((distance - 5) * distance + 8) * distance - 4)
        : 0;
}
