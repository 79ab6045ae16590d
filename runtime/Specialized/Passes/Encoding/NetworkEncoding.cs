using static System.FormattableString;

namespace Specialized.Passes;

/// <summary>
/// The pass that writes a network on one box as the rows of a program, whose first variables are the inputs. Each bias
/// is b ± its slack, so the rows hold over the reals. A stable rectifier is a linear term or nothing, an unstable one
/// has the encoding that is asked for, and any other value lies between its function's faces.
/// </summary>
internal sealed class NetworkEncoding
{
    private const int MostEntries = 20_000_000;

    private readonly Entry[] _values;
    private long _entryCount;

    /// <param name="bounds">Bounds on every neuron.</param>
    /// <param name="relu">How to encode the unstable rectifiers.</param>
    /// <param name="checkpoint">Called for each neuron, to throw if the work is to stop.</param>
    /// <param name="layerCount">How many layers to encode, the input included; all unless given.</param>
    /// <exception cref="UndecidedException">The program is too large, or a value may overflow or be undefined.</exception>
    public NetworkEncoding(NeuronBounds bounds, ReluEncoding relu, Action checkpoint, int? layerCount = null)
    {
        Bounds = bounds;
        _values = new Entry[Topology.NeuronCount];
        for (var input = 0; input < Topology.InputCount; input++)
        {
            _values[input] = new Entry(Program.AddVariable(Invariant($"X_{input}"), bounds.Sum(0, input)), 1);
        }

        for (var layer = 1; layer < (layerCount ?? Topology.Layers.Length); layer++)
        {
            for (var neuron = 0; neuron < Topology.Layers[layer].Size; neuron++)
            {
                checkpoint();
                _values[Topology.Offsets[layer] + neuron] = Topology.Functions[layer].IsPiecewiseLinear
                    ? AddRectifier(layer, neuron, relu)
                    : AddFaces(layer, neuron);
            }
        }
    }

    public LinearProgram Program { get; } = new();

    public NeuronBounds Bounds { get; }

    /// <summary>The unstable rectifiers, in the network's order. An activation pattern has one flag for each.</summary>
    public List<Unit> Units { get; } = [];

    private Topology Topology => Bounds.Topology;

    public double[] Input(double[] solution) => solution[..Topology.InputCount];

    /// <summary>The activation pattern at the input last evaluated.</summary>
    public bool[] Pattern(Trace trace) => [.. Units.Select(unit => trace.Sums(unit.Layer)[unit.Neuron] > 0)];

    /// <summary>A sum less its bias, over the encoded layers before it.</summary>
    public Entry[] WeightedSum(int layer, int sum)
    {
        var entries = new List<Entry>();
        foreach (var (index, term) in Topology.Layers[layer].Terms.Index())
        {
            Topology.Maps[layer][index].WriteRow(sum, new RowCollector(_values, Topology.Offsets[term.Source], entries));
        }

        return [.. entries];
    }

    /// <summary>Bounds on what a true sum exceeds <see cref="WeightedSum"/> by.</summary>
    public Interval Bias(int layer, int sum) =>
        Interval.Point(Topology.Layers[layer].Bias[sum]).Widened(Topology.Of(Bounds.Slack, layer)[sum]);

    /// <summary>A function of the variables that is at most the exact one.</summary>
    public (Entry[] Entries, double Constant) Of(LinearFunction function)
    {
        var entries = new List<Entry>();
        new RowCollector(_values, 0, entries).Add(0, function.Input);
        new RowCollector(_values, Topology.Offsets[Topology.Last], entries).Add(0, function.Output);
        var constant = function.Constant - 8 * RoundOff.Unit * (Program.Magnitude([.. entries]) + Math.Abs(function.Constant));
        return Math.Abs(constant) < RoundOff.Ceiling
            ? ([.. entries], constant)
            : throw new UndecidedException("a condition's sum exceeds ±1e100");
    }

    /// <summary>Admits only the points at which each function is at most zero.</summary>
    public void Require(IEnumerable<LinearFunction> conditions)
    {
        foreach (var (entries, constant) in conditions.Select(Of))
        {
            Program.AddRow(Invariant($"condition_{Program.Rows.Count}"), entries, upper: -constant);
        }
    }

    /// <summary>Rules one activation pattern out of a mixed-integer encoding: at least one switch must differ.</summary>
    public void Exclude(bool[] pattern) => Program.AddRow(
        Invariant($"other_{Program.Rows.Count}"),
        [.. Units.Select((unit, index) => new Entry(unit.Switch, pattern[index] ? -1 : 1))],
        lower: 1 - pattern.Count(isActive => isActive));

    /// <summary>Returns the sum's variable.</summary>
    private int AddSum(int layer, int sum)
    {
        var isOutput = layer == Topology.Last && Topology.Functions[layer].IsIdentity;
        var variable = Program.AddVariable(isOutput ? Invariant($"Y_{sum}") : Unit.NameOf("a", layer, sum), Bounds.Sum(layer, sum));
        var entries = WeightedSum(layer, sum);
        var bias = Bias(layer, sum);
        Program.AddRow(Unit.NameOf("sum", layer, sum), [.. entries, new(variable, -1)], -bias.Upper, -bias.Lower);
        _entryCount += entries.Length;
        return _entryCount <= MostEntries
            ? variable
            : throw new UndecidedException("the linear program would have over 20 million non-zeros");
    }

    private Entry AddRectifier(int layer, int neuron, ReluEncoding relu)
    {
        var function = Topology.Functions[layer];
        var (lower, upper) = Bounds.Sum(layer, neuron);
        if (upper <= function.DeadBelow)
        {
            return default;
        }

        if (!function.IsUnstable(lower, upper))
        {
            return new Entry(AddSum(layer, neuron), lower >= 0 ? 1 : function.Leak);
        }

        Units.Add(new Unit(Program, layer, neuron, function, AddSum(layer, neuron)));
        return relu(Units[^1]);
    }

    private Entry AddFaces(int layer, int neuron)
    {
        var function = Topology.Functions[layer];
        var sums = Bounds.Of(layer)[neuron];
        var first = AddSum(layer, neuron);
        var second = function.Arity == 2 ? AddSum(layer, Topology.Layers[layer].Size + neuron) : -1;
        var value = Program.AddVariable(Unit.NameOf("z", layer, neuron), Topology.BoundedRange(layer, sums));

        // Leaving out a face that overflows only loosens the program.
        var finite = function.Faces(sums).Where(face => face.Line.Magnitude(sums) < RoundOff.Ceiling);
        foreach (var faces in finite.GroupBy(face => face.Side))
        {
            foreach (var (index, (side, line)) in faces.Index())
            {
                // value − slopes·sums is at least the intercept of a face below, and at most that of one above.
                var role = (side == Side.Below ? "below" : "above") + (index == 0 ? "" : Invariant($"{index + 1}"));
                Entry[] entries = [new(value, 1), new(first, -line.Slope), new(second, -line.SecondSlope)];
                var (lower, upper) = Interval.Between(line.Intercept, (int)side * double.PositiveInfinity);
                Program.AddRow(Unit.NameOf(role, layer, neuron), entries[..(1 + function.Arity)], lower, upper);
            }
        }

        return new Entry(value, 1);
    }

    /// <summary>Turns a kernel's row over a layer's values into entries over the program's variables.</summary>
    private sealed class RowCollector(Entry[] values, int offset, List<Entry> entries) : IRowWriter
    {
        public void Add(int firstColumn, ReadOnlySpan<double> weights)
        {
            for (var index = 0; index < weights.Length; index++)
            {
                var value = values[offset + firstColumn + index];
                if (weights[index] != 0 && value.Weight != 0)
                {
                    entries.Add(value with { Weight = weights[index] * value.Weight });
                }
            }
        }
    }
}
