using System.Globalization;

namespace Specialized.Cli;

/// <summary>Draws a reachable set on two outputs, or as a band along one.</summary>
internal sealed class ReachPlot
{
    private const int Width = 800;
    private const int Left = 96;
    private const int Right = Width - 40;
    private const int Top = 56;
    private const int MostCases = 256;
    private const int MostOutlinedPieces = 2000;

    private static readonly double[] Zooms = [1.15, 1.5, 2.2, 3.5, 6];
    private static readonly int[] TickFactors = [1, 2, 5, 10];
    private static readonly Ink Unsafe = new("unsafe", "#f9d9c6", null);
    private static readonly Ink Boundary = new("unsafe-boundary", null, "#d55e00", 1.2);
    private static readonly Ink GridLine = new("grid", null, "#dddddd", 0.6);
    private static readonly Ink Frame = new("frame", null, "#555555");
    private static readonly Ink Sample = new("sample", "#111111", null, Opacity: 0.75);
    private static readonly Ink Violation = new("counterexample", "#e4002b", "#ffffff", 1.5);

    private readonly Problem _problem;
    private readonly int[] _axes;
    private readonly int _bottom;
    private readonly DualSimplex _simplex;
    private readonly Drawing _drawing;
    private readonly Case[] _cases;
    private readonly Box _view;

    /// <param name="problem">The property, for its unsafe set.</param>
    /// <param name="axes">The output across the page, and the one up it if there is one.</param>
    /// <param name="bounds">The reachable set's bounds on every output.</param>
    public ReachPlot(Problem problem, int[] axes, Box bounds)
    {
        _problem = problem;
        _axes = axes;
        _simplex = new DualSimplex(problem.Cancellation);
        _bottom = IsBand ? 216 : 560;
        _drawing = new Drawing(Width, _bottom + 80);
        _cases = [.. problem.Cases().Take(MostCases + 1)];

        // The view widens to take in the unsafe set, unless that would leave the reachable one too small to see.
        var views = Zooms.Select(zoom => (Narrow: Widened(bounds, zoom / 1.1), View: Widened(bounds, zoom))).ToArray();
        _view = views.FirstOrDefault(each => Array.Exists(_cases, @case => Load(@case, each.Narrow)), views[0]).View;
    }

    private bool IsBand => _axes.Length == 1;

    public Drawing Draw(
        string title, IReadOnlyList<ConvexSet> pieces, bool isExact, List<double[]> samples, Counterexample? counterexample)
    {
        var regions = _cases.Take(MostCases).Where(@case => Load(@case, _view)).Select(_ => Outline(Shadow.Coordinate, inset: 0)).ToList();
        regions.ForEach(region => _drawing.Polygon(Unsafe, region));
        DrawAxes();
        var edge = pieces.Count > MostOutlinedPieces ? "#7fc0e6" : "#0072b2";
        var reachable = new Ink("reachable", "#56b4e9", edge, pieces.Count > 1 ? 0.5 : 1.2, 0.45);
        foreach (var (domain, form) in pieces.Select(Shadow.Lift))
        {
            _problem.ThrowIfStopped();
            _simplex.Load(domain);
            if (Outline(form, inset: 40) is { Count: > 0 } outline)
            {
                _drawing.Polygon(reachable, outline);
            }
        }

        regions.ForEach(region => _drawing.Polygon(Boundary, region));
        _drawing.Polygon(Frame, Rectangle(Left, Top, Right, _bottom));
        var scatter = new Random(0);
        samples.ForEach(sample => _drawing.Dot(Sample, Place(sample, scatter.NextDouble()), 1.4));
        List<(Ink, string)> legend = [(reachable, isExact ? "reachable" : "over-approximation")];
        legend.Add((Unsafe, UnsafeLabel(regions.Count > 0)));
        legend.AddRange(samples.Count > 0 ? [(Sample, "samples")] : []);
        if (counterexample is not null)
        {
            _drawing.Dot(Violation, Place(new Trace(_problem.Topology).Evaluate([.. counterexample.Input]).ToArray(), 0.5), 6);
            legend.Add((Violation, "counterexample"));
        }

        _drawing.Label(title, new Pixel(Width / 2, 24), 0.5);
        DrawLegend(legend);
        return _drawing;
    }

    private static Pixel[] Rectangle(double left, double top, double right, double bottom) =>
        [new(left, top), new(right, top), new(right, bottom), new(left, bottom)];

    private static IEnumerable<(double Value, string Text)> Ticks(double lower, double upper)
    {
        var decade = Math.Pow(10, Math.Floor(Math.Log10((upper - lower) / 7)));
        var step = TickFactors.Select(factor => factor * decade).First(size => (upper - lower) / size <= 7.01);
        var digits = (int)Math.Floor(Math.Log10(Math.Max(-lower, upper) / decade)) + 2;
        return Enumerable.Range(0, 8).Select(index => (Math.Ceiling(lower / step) + index) * step + 0).Where(value => value <= upper)
            .Select(value => (value, value.ToString($"G{digits}", CultureInfo.InvariantCulture)));
    }

    /// <summary>The bounds, zoomed out on the axes that are drawn. An output that barely moves gets room for its labels' digits.</summary>
    private Box Widened(Box bounds, double zoom)
    {
        var view = new Box([.. bounds.Lower], [.. bounds.Upper]);
        foreach (var axis in _axes)
        {
            var middle = view.Lower[axis] / 2 + view.Upper[axis] / 2;
            var radius = view.Upper[axis] / 2 - view.Lower[axis] / 2;
            radius = zoom * (radius < 1e-100 ? 1 : Math.Max(radius, 1e-6 * Math.Abs(middle)));
            view.Lower[axis] = middle - radius;
            view.Upper[axis] = middle + radius;
        }

        return view;
    }

    /// <summary>
    /// Loads the part of a case within a box of outputs, whose variables are the outputs and then the inputs; false
    /// if it is empty.
    /// </summary>
    private bool Load(Case @case, Box outputs)
    {
        var box = Array.Exists(@case.Constraints, constraint => constraint.HasInputs)
            ? new Box([.. outputs.Lower, .. @case.Box.Lower], [.. outputs.Upper, .. @case.Box.Upper])
            : outputs;
        var rows = Array.ConvertAll(@case.Constraints, double[] (row) => [row.Constant, .. row.Output, .. row.Input]);
        _simplex.Load(new Polyhedron(box, rows));
        return _simplex.Minimum([0]) < double.PositiveInfinity;
    }

    private string UnsafeLabel(bool isInView)
    {
        var isProjected = _cases.SelectMany(@case => @case.Constraints).Any(constraint => constraint.HasOutputs
            && constraint.Exact.Summands.Any(term => !term.Variable.IsOutput || !_axes.Contains(term.Variable.Index)));
        return _cases.Length > MostCases ? $"unsafe (first {MostCases} cases)"
            : !isInView ? "unsafe (out of view)"
            : isProjected ? "unsafe (projected)"
            : "unsafe";
    }

    private double Across(double value) => Left + (Right - Left) * Share(_axes[0], value);

    private double Down(double value) => _bottom - (_bottom - Top) * Share(_axes[1], value);

    private double Share(int axis, double value) => (value - _view.Lower[axis]) / (_view.Upper[axis] - _view.Lower[axis]);

    private Pixel Place(double[] output, double scatter) =>
        new(Across(output[_axes[0]]), IsBand ? Top + 48 + (_bottom - Top - 96) * scatter : Down(output[_axes[1]]));

    /// <summary>The outline of what is loaded. A band is inset from the frame.</summary>
    private List<Pixel> Outline(Func<int, double[]> form, double inset)
    {
        double[] InPixels(int axis, Func<double, double> place, double span) =>
            [place(form(axis)[0]), .. form(axis).Skip(1).Select(weight => weight * span / (_view.Upper[axis] - _view.Lower[axis]))];

        var across = InPixels(_axes[0], Across, Right - Left);
        var down = IsBand ? [0] : InPixels(_axes[1], Down, Top - _bottom);
        var outline = Shadow.Outline(_simplex, across, down);
        return IsBand && outline.Count > 0
            ? [.. Rectangle(outline.Min(corner => corner.X), Top + inset, outline.Max(corner => corner.X), _bottom - inset)]
            : outline;
    }

    private void DrawAxes()
    {
        foreach (var (value, text) in Ticks(_view.Lower[_axes[0]], _view.Upper[_axes[0]]))
        {
            _drawing.Polygon(GridLine, new Pixel(Across(value), Top), new Pixel(Across(value), _bottom));
            _drawing.Label(text, new Pixel(Across(value), _bottom + 18), 0.5);
        }

        _drawing.Label($"Y_{_axes[0]}", new Pixel((Left + Right) / 2, _bottom + 38), 0.5);
        if (!IsBand)
        {
            foreach (var (value, text) in Ticks(_view.Lower[_axes[1]], _view.Upper[_axes[1]]))
            {
                _drawing.Polygon(GridLine, new Pixel(Left, Down(value)), new Pixel(Right, Down(value)));
                _drawing.Label(text, new Pixel(Left - 6, Down(value) + 4), 1);
            }

            _drawing.Label($"Y_{_axes[1]}", new Pixel(Left, Top - 10), 0.5);
        }
    }

    private void DrawLegend(List<(Ink Ink, string Text)> entries)
    {
        var left = (double)Left;
        var middle = _bottom + 60.0;
        foreach (var (ink, text) in entries)
        {
            var key = ink with { Name = "key" };
            if (ink == Sample || ink == Violation)
            {
                _drawing.Dot(key, new Pixel(left + 8, middle), ink == Sample ? 2 : 6);
            }
            else
            {
                var swatch = ink == Unsafe ? key with { Stroke = Boundary.Stroke } : key;
                _drawing.Polygon(swatch, Rectangle(left, middle - 6, left + 16, middle + 6));
            }

            _drawing.Label(text, new Pixel(left + 22, middle + 4));
            left += 46 + PenFont.Width(text);
        }
    }
}
