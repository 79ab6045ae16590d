namespace Specialized.Passes;

/// <summary>
/// A network on one box as the rows of a program, whose first variables are the inputs. Each bias is b ± its slack, so the rows hold over the reals.
/// A rectifier of known sign is a linear term, or nothing; a sigmoid or tanh lies between two lines.
/// </summary>
internal sealed class NetworkEncoding
{
    private const int MostEntries = 20_000_000;

    private readonly Topology _topology;
    private readonly Entry[] _values;
    private readonly RowCollector _collector;
    private long _entryCount;

    /// <param name="bounds">Bounds on every neuron.</param>
    /// <param name="relu">How to encode the rectifiers of unknown sign.</param>
    /// <param name="checkpoint">Called for each neuron, to throw if the work is to stop.</param>
    /// <param name="layerCount">How many layers to encode, the input included; all unless given.</param>
    /// <exception cref="UndecidedException">The program is too large.</exception>
    public NetworkEncoding(NeuronBounds bounds, ReluEncoding relu, Action checkpoint, int? layerCount = null)
    {
        (Bounds, _topology) = (bounds, bounds.Topology);
        _values = new Entry[_topology.NeuronCount];
        _collector = new RowCollector(_values);
        for (var input = 0; input < _topology.InputCount; input++)
        {
            _values[input] = new Entry(Program.AddVariable(FormattableString.Invariant($"X_{input}"), bounds.Sum(0, input)), 1);
        }

        for (var layer = 1; layer < (layerCount ?? _topology.Layers.Length); layer++)
        {
            for (var neuron = 0; neuron < _topology.Layers[layer].Size; neuron++)
            {
                checkpoint();
                _values[_topology.Offsets[layer] + neuron] = Encode(layer, neuron, relu);
            }
        }
    }

    public LinearProgram Program { get; } = new();

    public NeuronBounds Bounds { get; }

    /// <summary>The rectifiers of unknown sign, in the network's order. An activation pattern has one flag for each.</summary>
    public List<Unit> Units { get; } = [];

    public static string NameOf(string role, int layer, int neuron) => FormattableString.Invariant($"{role}_{layer}_{neuron}");

    public double[] Input(double[] solution) => solution[.._topology.InputCount];

    /// <summary>The activation pattern at the input last evaluated.</summary>
    public bool[] Pattern(Trace trace) => [.. Units.Select(unit => trace.Sums(unit.Layer)[unit.Neuron] > 0)];

    /// <summary>A neuron's sum less its bias, over the encoded layers before it.</summary>
    public Entry[] WeightedSum(int layer, int neuron)
    {
        var terms = _topology.Layers[layer].Terms;
        _collector.Entries.Clear();
        for (var term = 0; term < terms.Length; term++)
        {
            _collector.Offset = _topology.Offsets[terms[term].Source];
            _topology.Maps[layer][term].WriteRow(neuron, _collector);
        }

        return [.. _collector.Entries];
    }

    /// <summary>Bounds on what a neuron's true sum exceeds <see cref="WeightedSum"/> by.</summary>
    public Interval Bias(int layer, int neuron)
    {
        var flat = _topology.Offsets[layer] + neuron;
        return new Interval(_topology.Bias[flat] - Bounds.Slack[flat], _topology.Bias[flat] + Bounds.Slack[flat]);
    }

    /// <summary>A function of the variables that is at most the constraint's exact sum.</summary>
    public (Entry[] Entries, double Constant) Of(Constraint constraint)
    {
        _collector.Entries.Clear();
        foreach (var (offset, weights) in new[] { (0, constraint.Input), (_topology.Offsets[_topology.Last], constraint.Output) })
        {
            _collector.Offset = offset;
            _collector.Add(0, weights);
        }

        Entry[] entries = [.. _collector.Entries];
        var constant = constraint.Constant - 8 * RoundOff.Unit * (Program.Magnitude(entries) + Math.Abs(constraint.Constant));
        return Math.Abs(constant) < RoundOff.Ceiling ? (entries, constant) : throw new UndecidedException("a condition's sum exceeds ±1e100");
    }

    /// <summary>Admits only the points that meet the constraints.</summary>
    public void Require(IEnumerable<Constraint> constraints)
    {
        foreach (var (entries, constant) in constraints.Select(Of))
        {
            Program.AddRow(FormattableString.Invariant($"condition_{Program.Rows.Count}"), entries, upper: -constant);
        }
    }

    /// <summary>Rules one activation pattern out of a mixed-integer encoding.</summary>
    public void Exclude(bool[] pattern) => Program.AddRow(
        FormattableString.Invariant($"other_{Program.Rows.Count}"),
        [.. Units.Select((unit, index) => new Entry(unit.Switch, pattern[index] ? -1 : 1))],
        lower: 1 - pattern.Count(isActive => isActive));

    private Entry Encode(int layer, int neuron, ReluEncoding relu)
    {
        var (activation, bounds) = (_topology.Layers[layer].Activation, Bounds.Sum(layer, neuron));
        if (activation.Kind == ActivationKind.Relu && bounds.Upper <= 0)
        {
            return default;
        }

        var isOutput = layer == _topology.Last && activation.IsIdentity;
        var sum = Program.AddVariable(isOutput ? FormattableString.Invariant($"Y_{neuron}") : NameOf("a", layer, neuron), bounds);
        var (entries, bias) = (WeightedSum(layer, neuron), Bias(layer, neuron));
        Program.AddRow(NameOf("sum", layer, neuron), [.. entries, new(sum, -1)], -bias.Upper, -bias.Lower);
        _entryCount += entries.Length;
        if (_entryCount > MostEntries)
        {
            throw new UndecidedException("the linear program would have over 20 million non-zeros");
        }

        if (!activation.IsUndetermined(bounds.Lower, bounds.Upper))
        {
            return new Entry(sum, bounds.Lower >= 0 ? 1 : activation.Leak);
        }

        if (activation.IsRectifier)
        {
            Units.Add(new Unit(Program, layer, neuron, activation, sum));
            return relu(Units[^1]);
        }

        var value = Program.AddVariable(NameOf("z", layer, neuron), activation.Values(bounds.Lower, bounds.Upper));
        var (below, above) = activation.Relax(bounds.Lower, bounds.Upper, LowerSlope.Adaptive);
        Program.AddRow(NameOf("below", layer, neuron), [new(value, 1), new(sum, -below.Slope)], lower: below.Intercept);
        Program.AddRow(NameOf("above", layer, neuron), [new(value, 1), new(sum, -above.Slope)], upper: above.Intercept);
        return new Entry(value, 1);
    }

    /// <summary>Turns a kernel's row over a layer's values into entries over the program's variables.</summary>
    private sealed class RowCollector(Entry[] values) : IRowWriter
    {
        public List<Entry> Entries { get; } = [];

        /// <summary>Where the source layer starts in a flat array.</summary>
        public int Offset { get; set; }

        public void Add(int firstColumn, ReadOnlySpan<double> weights)
        {
            for (var index = 0; index < weights.Length; index++)
            {
                var value = values[Offset + firstColumn + index];
                if (weights[index] != 0 && value.Weight != 0)
                {
                    Entries.Add(value with { Weight = weights[index] * value.Weight });
                }
            }
        }
    }
}
