using System.Globalization;
using ScottPlot;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;
using Box = Specialized.Numerics.Box;

namespace Specialized.Cli;

/// <summary>Draws a reachable set on two outputs, or as a band along one.</summary>
internal sealed class ReachPlot
{
    private const int Width = 800;
    private const int MostCases = 256;
    private const int MostOutlinedPieces = 2000;

    // A band's height runs from 0 to 1. The set keeps this far from both ends, and the samples a little further.
    private const double BandInset = 0.25;

    private static readonly double[] Zooms = [1.15, 1.5, 2.2, 3.5, 6];
    private static readonly Color Unsafe = Color.FromHex("#f9d9c6");
    private static readonly Color Boundary = Color.FromHex("#d55e00");
    private static readonly Color Reachable = Color.FromHex("#56b4e9").WithAlpha(0.45);
    private static readonly Color Sample = Color.FromHex("#111111").WithAlpha(0.75);
    private static readonly Color Violation = Color.FromHex("#e4002b");

    private readonly Problem _problem;
    private readonly int[] _axes;
    private readonly DualSimplex _simplex;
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
        _cases = [.. problem.Cases().Take(MostCases + 1)];

        // The view widens to take in the unsafe set, unless that would leave the reachable one too small to see.
        var views = Zooms.Select(zoom => (Narrow: Widened(bounds, zoom / 1.1), View: Widened(bounds, zoom))).ToArray();
        _view = views.FirstOrDefault(each => Array.Exists(_cases, @case => Load(@case, each.Narrow)), views[0]).View;
    }

    private bool IsBand => _axes.Length == 1;

    public Figure Draw(string title, IReadOnlyList<ConvexSet> pieces, bool isExact, List<double[]> samples, Counterexample? counterexample)
    {
        var plot = Plots.Create($"Y_{_axes[0]}", IsBand ? "" : $"Y_{_axes[1]}");
        plot.Title(title);
        plot.Grid.IsBeneathPlottables = false;
        var regions = _cases.Take(MostCases).Where(@case => Load(@case, _view)).Select(_ => Outline(Shadow.Coordinate, inset: 0)).ToList();
        AddPolygons(plot, regions, Unsafe, Colors.Transparent, 0);
        AddPieces(plot, pieces, isExact ? "reachable" : "over-approximation");
        AddPolygons(plot, regions, Colors.Transparent, Boundary, 1.2f);
        AddKey(plot, UnsafeLabel(regions.Count > 0), Unsafe, Boundary);
        if (samples.Count > 0)
        {
            var scatter = new Random(0);
            AddDots(plot, "samples", [.. samples.Select(sample => Place(sample, scatter.NextDouble()))], Sample, 3);
        }

        if (counterexample is not null)
        {
            var output = new Trace(_problem.Topology).Evaluate([.. counterexample.Input]).ToArray();
            var dot = AddDots(plot, "counterexample", [Place(output, 0.5)], Violation, 12);
            dot.OutlineColor = Colors.White;
            dot.OutlineWidth = 1.5f;
        }

        SetAxes(plot);
        plot.ShowLegend(Edge.Bottom).Padding = new PixelPadding(4);
        return new Figure(plot, Width, IsBand ? 296 : 640);
    }

    private static void AddPolygons(Plot plot, List<Coordinates[]> outlines, Color fill, Color edge, float edgeWidth) =>
        plot.Add.Plottable(new Polygons(outlines) { FillColor = fill, LineStyle = new LineStyle(edgeWidth, edge) { Rounded = true } });

    private static MarkerStyle AddDots(Plot plot, string label, Coordinates[] points, Color colour, float size)
    {
        var style = plot.Add.Markers(points, MarkerShape.FilledCircle, size, colour).MarkerStyle;
        style.OutlineWidth = 0;
        plot.Legend.ManualItems.Add(new LegendItem { LabelText = label, MarkerStyle = style });
        return style;
    }

    private static void AddKey(Plot plot, string label, Color fill, Color edge) =>
        plot.Legend.ManualItems.Add(new LegendItem { LabelText = label, FillColor = fill, OutlineColor = edge, OutlineWidth = 1 });

    private void AddPieces(Plot plot, IReadOnlyList<ConvexSet> pieces, string label)
    {
        var outlines = new List<Coordinates[]>();
        foreach (var (domain, form) in pieces.Select(Shadow.Lift))
        {
            _problem.ThrowIfStopped();
            _simplex.Load(domain);
            outlines.Add(Outline(form, BandInset));
        }

        var edge = Color.FromHex(pieces.Count > MostOutlinedPieces ? "#7fc0e6" : "#0072b2");
        AddPolygons(plot, outlines, Reachable, edge, pieces.Count > 1 ? 0.5f : 1.2f);
        AddKey(plot, label, Reachable, edge);
    }

    private void SetAxes(Plot plot)
    {
        Show(plot.Axes.Bottom, _axes[0]);
        if (IsBand)
        {
            plot.Axes.SetLimitsY(0, 1);
            plot.Axes.Left.TickGenerator = new EmptyTickGenerator();
            plot.Axes.Left.MinimumSize = plot.Axes.Right.MinimumSize;
        }
        else
        {
            Show(plot.Axes.Left, _axes[1]);
        }
    }

    private void Show(IAxis axis, int output)
    {
        axis.Min = _view.Lower[output];
        axis.Max = _view.Upper[output];

        // Outputs come in any magnitude: labels take the digits that tell ticks apart, and none of their rounding.
        var span = Span(output);
        var digits = (int)Math.Ceiling(Math.Log10(Math.Max(-axis.Min, axis.Max) / span)) + 4;
        axis.TickGenerator = new NumericAutomatic
        {
            MinimumTickSpacing = 50,
            LabelFormatter = value => Math.Abs(value) < 1e-9 * span ? "0" : value.ToString($"G{digits}", CultureInfo.InvariantCulture),
        };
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

    private double Span(int output) => _view.Upper[output] - _view.Lower[output];

    private Coordinates Place(double[] output, double scatter) => new(output[_axes[0]], IsBand ? 0.3 + 0.4 * scatter : output[_axes[1]]);

    /// <summary>The outline of what is loaded. A band is inset from the frame.</summary>
    private Coordinates[] Outline(Func<int, double[]> form, double inset)
    {
        // The outline is traced to a fraction of a pixel, on a square as wide as the picture.
        double[] InPixels(int output) =>
            [.. form(output).Select((term, index) => (index == 0 ? term - _view.Lower[output] : term) / Span(output) * Width)];
        double Value(int output, double pixels) => _view.Lower[output] + pixels / Width * Span(output);

        var outline = Shadow.Outline(_simplex, InPixels(_axes[0]), IsBand ? [0] : InPixels(_axes[1]));
        if (!IsBand || outline.Count == 0)
        {
            return [.. outline.Select(corner => new Coordinates(Value(_axes[0], corner.X), Value(_axes[1], corner.Y)))];
        }

        var left = Value(_axes[0], outline.Min(corner => corner.X));
        var right = Value(_axes[0], outline.Max(corner => corner.X));
        return [new(left, inset), new(right, inset), new(right, 1 - inset), new(left, 1 - inset)];
    }

    /// <summary>Many polygons as one item of the plot, since each item brings its own clipping path into an SVG file.</summary>
    private sealed class Polygons(List<Coordinates[]> outlines) : Polygon([])
    {
        public override void Render(RenderPack rp)
        {
            foreach (var outline in outlines)
            {
                UpdateCoordinates(outline);
                base.Render(rp);
            }
        }
    }
}
