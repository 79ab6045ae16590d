using System.Numerics.Tensors;

namespace Specialized.Algorithms;

/// <summary>
/// A network with one hidden layer on one box, as <see cref="Certify"/> sees it: a value at the centre, and its
/// gradients.
/// </summary>
internal sealed class ShallowNetwork(Problem problem, NeuronBounds bounds)
{
    private readonly Topology _topology = problem.Topology;
    private readonly InputSymbols _box = new(bounds.Inputs);
    private readonly Interval[] _slopes = IntervalGradient.Derivatives(bounds);
    private readonly BackwardPass<double> _pass = new(problem.Topology, problem.Topology.Last);

    /// <summary>Every slope is bounded, which the other members rely on.</summary>
    public bool IsLipschitz => Array.TrueForAll(_slopes, slope => slope.Magnitude < RoundOff.Ceiling);

    /// <summary>The function's value at the centre, less its own error and that of <see cref="Gradients"/>.</summary>
    public double LeastAtCentre(LinearFunction function)
    {
        var trace = new Trace(_topology);
        var value = function.ValueAt(_box.Centre, trace.Evaluate(_box.Centre));

        // The slack, carried to the outputs, covers each of: the weights' own errors, the value at the centre, and the
        // products that form the gradients, which span up to twice a value's magnitude.
        var carried = function.Output.Zip(OutputErrors(trace), (weight, error) => Math.Abs(weight) * error).Sum();
        return value - 8 * (carried + bounds.Rounding.Gamma * function.Magnitude(bounds)) - RoundOff.Floor;
    }

    /// <summary>
    /// With each slope written as middle + p·half, the gradient times the radii is the first row plus Σ pⱼ·rowⱼ,
    /// with one row for each sum whose slope varies.
    /// </summary>
    /// <exception cref="UndecidedException">The rows pass the memory budget.</exception>
    public double[][] Gradients(LinearFunction function)
    {
        var ofValues = new double[_topology.NeuronCount];
        var rule = new MiddleSlopes(_topology, _slopes) { OfValues = ofValues };
        _pass.Start();
        function.AddToLane(0, 1.0, _pass.Seed(0), _pass.Seed(_topology.Last));
        _pass.Run(_topology.Last, ref rule);
        List<double[]> rows = [ScaledGradient(lane: 0)];
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            var (offset, size) = (_topology.Offsets[layer], _topology.Layers[layer].Size);
            double Weight(int sum) => ofValues[offset + sum % size] * _slopes[offset + sum].Width / 2;
            foreach (var sums in Enumerable.Range(0, _topology.SumCount(layer)).Where(sum => Weight(sum) != 0).Chunk(Blocks.DoubleLanes))
            {
                // The semidefinite program holds the matrix several times over.
                problem.Budget.Reserve(8L * sizeof(double) * rows.Count * _topology.InputCount, "the semidefinite program's matrices");
                PassBack(layer, sums, Weight);
                rows.AddRange(sums.Select((_, lane) => ScaledGradient(lane)));
            }
        }

        return [.. rows];
    }

    /// <summary>Carries some weighted sums, one in each lane, back through the linear layers before them.</summary>
    private void PassBack(int layer, int[] sums, Func<int, double> weight)
    {
        problem.ThrowIfStopped();
        var rule = new MiddleSlopes(_topology, _slopes);
        _pass.Start();
        _pass.Coefficients(layer).Clear();
        foreach (var (lane, sum) in sums.Index())
        {
            _pass.Coefficients(layer)[sum * Blocks.DoubleLanes + lane] = weight(sum);
        }

        _pass.PassBack(layer, sums, ref rule);
        _pass.Run(layer - 1, ref rule);
    }

    private double[] ScaledGradient(int lane)
    {
        var row = new double[_topology.InputCount];
        _pass.Coefficients(0).ReadLane(lane, row);
        TensorPrimitives.Multiply(row, _box.Radius, row);
        return row;
    }

    /// <summary>
    /// A value's error is Σ |slope|·(its sum's slack + |W|·the errors before it), plus that of its own function.
    /// </summary>
    private double[] OutputErrors(Trace trace)
    {
        var errors = new double[_topology.Layers.Length][];
        errors[0] = new double[_topology.InputCount];
        foreach (var (index, layer) in _topology.Layers.Index().Skip(1))
        {
            var ofSums = _topology.Of(bounds.Slack, index).ToArray();
            foreach (var (map, term) in _topology.Maps[index].Zip(layer.Terms))
            {
                map.ApplyInterval(errors[term.Source], errors[term.Source], new double[layer.SumCount], ofSums, add: true);
            }

            double Carried(int sum) => _topology.Of(_slopes, index)[sum].Magnitude * ofSums[sum];
            Interval At(int sum) => Interval.Point(trace.Sums(index)[sum]);
            double Error(int neuron, int second) =>
                Carried(neuron) + Carried(second) + _topology.Functions[index].Range(new Operands(At(neuron), At(second))).Width;

            // A function of one value counts its sum twice.
            errors[index] = [.. Enumerable.Range(0, layer.Size).Select(neuron => Error(neuron, layer.SumCount - layer.Size + neuron))];
        }

        return errors[^1];
    }

    /// <summary>Replaces each function by the middle of its slopes.</summary>
    private readonly struct MiddleSlopes(Topology topology, Interval[] slopes) : IBackwardRule<double>
    {
        /// <summary>Where to keep the first lane's coefficient of each value, flat.</summary>
        public double[]? OfValues { get; init; }

        public ReadOnlySpan<int> Live(int layer) => topology.AllSums(layer);

        public void Substitute(int layer, Span<Block<double>> coefficients, bool isCut)
        {
            // Second operands go first, since the values lie in the first operands' places.
            var (offset, size) = (topology.Offsets[layer], topology.Layers[layer].Size);
            for (var sum = coefficients.Length - 1; sum >= 0; sum--)
            {
                OfValues?[offset + sum % size] = coefficients[sum % size][0];
                coefficients[sum] = coefficients[sum % size] * slopes[offset + sum].Middle;
            }
        }
    }
}
