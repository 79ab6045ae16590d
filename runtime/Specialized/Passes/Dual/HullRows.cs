using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Passes;

/// <summary>
/// Unstable ReLUs whose sums are nearly linear in the inputs, each written as z = a·x + rest with proven bounds on the rest.
/// In the first layer that is the bias; later it also holds the gaps of earlier neurons. Threads share it.
/// </summary>
internal sealed class HullRows
{
    // The inputs must make up this share of a sum's width, or its hull is little better than its triangle.
    private const double LeastShare = 0.2;

    // A weight whose reach is below this share of the mean joins the rest.
    private const double Negligible = 0.1;

    // An entry costs a step of ascent about as much as this many of the network's multiply-adds.
    private const int CostOfEntry = 8;
    private const int MostEntries = 1 << 21;

    private readonly NetworkStatus _status;
    private readonly Box _box;
    private readonly List<Entry> _entries = [];
    private readonly List<double> _weights = [];
    private readonly List<int> _axes = [];

    // By input: one more than its place among the axes, or zero.
    private readonly int[] _places;

    /// <param name="status">The neurons. Those of its top layer get no rows.</param>
    /// <param name="cancellation">Stops it.</param>
    public HullRows(NetworkStatus status, CancellationToken cancellation)
    {
        _status = status;
        _box = status.Bounds.Inputs;
        _places = new int[_box.Dimension];
        Layers = [.. status.Layers.Select(_ => Array.Empty<Row>())];
        var relaxed = new RelaxedNetwork(status.Bounds);
        var substitution = new BackSubstitution(relaxed);
        for (var layer = 0; layer < status.Top; layer++)
        {
            var isRelu = _entries.Count < MostEntries && status.Layers[layer].Function.Leak == 0;
            Layers[layer] = isRelu ? RowsOf(layer, substitution, cancellation) : [];
            RowCount += Layers[layer].Length;
            relaxed.Relax(layer, LowerSlope.Parallel);
        }
    }

    public Row[][] Layers { get; }

    public int RowCount { get; }

    /// <summary>The inputs that any row reads.</summary>
    public ReadOnlySpan<int> Axes => CollectionsMarshal.AsSpan(_axes);

    /// <summary>One for each axis, and two for each row.</summary>
    public int ParameterCount => _axes.Count + 2 * RowCount;

    /// <summary>What it adds to a step of ascent, in multiply-adds.</summary>
    public double Cost => (double)CostOfEntry * _entries.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Entry> Entries(Row row) => CollectionsMarshal.AsSpan(_entries).Slice(row.First, row.Count);

    /// <summary>a, in the order of the entries.</summary>
    public ReadOnlySpan<double> Weights(Row row) => CollectionsMarshal.AsSpan(_weights).Slice(row.First, row.Count);

    /// <summary>Neighbouring pixels read the same inputs, so the rows go by pixel.</summary>
    private Row[] RowsOf(int layer, BackSubstitution substitution, CancellationToken cancellation)
    {
        var rows = new List<Row>();
        var (below, above) = (new double[_box.Dimension + 1], new double[_box.Dimension + 1]);
        var byPixel = _status.Layers[layer].Unstable.OrderBy(sum => sum % _status.Topology.Pixels[layer]);
        foreach (var (batch, sums) in byPixel.Chunk(BackSubstitution.Rows / 2).Index())
        {
            cancellation.ThrowIfCancellationRequested();
            Array.Sort(sums);
            substitution.BoundSums(layer, [.. sums.SelectMany(sum => new[] { 2 * sum, 2 * sum + 1 })]);
            for (var member = 0; member < sums.Length; member++)
            {
                substitution.ReadForm(2 * member, below);
                substitution.ReadForm(2 * member + 1, above);
                if (TryWrite(layer, sums[member], below, above, RowCount + rows.Count) is { } row)
                {
                    rows.Add(row);
                }
            }

            // A layer's neurons are much alike, so one that has shown no use is not worth the passes.
            if ((batch >= 8 && rows.Count == 0) || _entries.Count > MostEntries)
            {
                break;
            }
        }

        return [.. rows];
    }

    /// <param name="layer">The layer.</param>
    /// <param name="sum">The sum z.</param>
    /// <param name="below">A form that is at most z. It is overwritten.</param>
    /// <param name="above">A form that is at most −z. It is overwritten.</param>
    /// <param name="number">The row's place among all rows.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Row? TryWrite(int layer, int sum, double[] below, double[] above, int number)
    {
        double total = 0, squares = 0;
        for (var axis = 0; axis < _box.Dimension; axis++)
        {
            var reach = Math.Abs(below[axis + 1]) * _box.Width(axis) / 2;
            total += reach;
            squares += reach * reach;
        }

        var (first, kept, centre) = (_entries.Count, 0.0, 0.0);
        var least = Negligible * squares / total;
        for (var axis = 0; axis < _box.Dimension; axis++)
        {
            var weight = below[axis + 1];
            var reach = Math.Abs(weight) * _box.Width(axis) / 2;
            if (reach > least)
            {
                _entries.Add(new Entry(axis, Math.Sign(weight), (float)reach, (float)Math.CopySign(reach, weight)));
                _weights.Add(weight);
                kept += reach;
                centre += weight * (_box.Lower[axis] + _box.Upper[axis]) / 2;

                // What is left of the forms bounds the rest. The sum rounds once, which Forms.Range allows for.
                below[axis + 1] = 0;
                above[axis + 1] += weight;
            }
        }

        var rest = new Interval(Forms.Range(below, _box).Lower, -Forms.Range(above, _box).Lower);
        var own = _status.Layers[layer].Sums[sum];
        var (count, lower, upper) = (_entries.Count - first, centre - kept + rest.Lower, centre + kept + rest.Upper);
        if (count < 2 || !(rest.Width < (1 - LeastShare) * own.Width))
        {
            _entries.RemoveRange(first, count);
            _weights.RemoveRange(first, count);
            return null;
        }

        NumberAxes(CollectionsMarshal.AsSpan(_entries)[first..]);
        var chord = upper > 0 ? own.Upper / own.Width : 0;
        return new Row(number, _status.Layers[layer].Positions[sum], sum, first, count, rest)
        {
            Chord = (float)chord,
            Reach = (float)kept,
            Balance = (float)(((1 - chord) * upper + chord * lower) / 2),
            Excess = (float)(((1 - chord) * upper - chord * lower) / 2 + chord * own.Lower),
        };
    }

    private void NumberAxes(Span<Entry> entries)
    {
        foreach (ref var entry in entries)
        {
            if (_places[entry.Place] == 0)
            {
                _axes.Add(entry.Place);
                _places[entry.Place] = _axes.Count;
            }

            entry = entry with { Place = _places[entry.Place] - 1 };
        }
    }

    /// <summary>One neuron. The numbers in float32 only steer.</summary>
    /// <param name="Number">Its place among all rows.</param>
    /// <param name="Position">Its place among its layer's unstable sums.</param>
    /// <param name="Sum">Its sum.</param>
    /// <param name="First">Its first entry.</param>
    /// <param name="Count">How many entries it has.</param>
    /// <param name="Rest">Bounds on z − a·x.</param>
    internal sealed record Row(int Number, int Position, int Sum, int First, int Count, Interval Rest)
    {
        /// <summary>The slope of its triangle's upper line.</summary>
        public float Chord { get; init; }

        /// <summary>Σ |sᵢ|.</summary>
        public float Reach { get; init; }

        /// <summary>The Σ dᵢ·|sᵢ| at which a face touches both pieces.</summary>
        public float Balance { get; init; }

        /// <summary>How far such a face's intercept then lies above the triangle's, whose bounds are tighter.</summary>
        public float Excess { get; init; }
    }

    /// <summary>An input's place among the axes, and sign(s), |s| and s, where s is its weight times half its width.</summary>
    internal readonly record struct Entry(int Place, float Sign, float Reach, float Scaled);
}
