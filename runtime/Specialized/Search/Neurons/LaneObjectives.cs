using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Search;

/// <summary>The objective of each of 16 lanes, and the mix of constraints that stands for a conjunction.</summary>
internal sealed class LaneObjectives
{
    private const int Count = Blocks.FloatLanes;

    private readonly Objective?[] _objectives = new Objective[Count];
    private readonly float[][] _weights = new float[Count][];
    private readonly float[][] _momenta = new float[Count][];
    private readonly List<int> _neurons = [];

    /// <summary>The neurons whose sums are objectives, ascending; empty where the objectives are conjunctions.</summary>
    public ReadOnlySpan<int> Neurons => System.Runtime.InteropServices.CollectionsMarshal.AsSpan(_neurons);

    public bool AreSums => _neurons.Count > 0;

    /// <summary>Some lane mixes several constraints.</summary>
    public bool AreMixed { get; private set; }

    public Objective? this[int lane] => _objectives[lane];

    public float[] Weights(int lane) => _weights[lane];

    public void Load(ReadOnlySpan<Subproblem> subproblems)
    {
        Array.Clear(_objectives);
        _neurons.Clear();
        AreMixed = false;
        for (var lane = 0; lane < subproblems.Length; lane++)
        {
            _objectives[lane] = subproblems[lane].Objective;
            if (_objectives[lane] is SumObjective sum && _neurons.BinarySearch(sum.Neuron) is < 0 and var place)
            {
                _neurons.Insert(~place, sum.Neuron);
            }
            else if (_objectives[lane] is ConjunctionObjective { Constraints.Length: var count })
            {
                _weights[lane] = subproblems[lane].Weights is { } known ? [.. known] : [.. Enumerable.Repeat(1f / count, count)];
                _momenta[lane] = new float[count];
                AreMixed |= count > 1;
            }
        }
    }

    /// <summary>Sets the coefficients of the top layer and of the inputs, and returns the objectives' constants.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Seed(Span<float> top, Span<float> inputs, float[] bias)
    {
        top.Clear();
        inputs.Clear();
        Lanes constant = default;
        for (var lane = 0; lane < Count; lane++)
        {
            if (_objectives[lane] is SumObjective(_, var neuron, var sign))
            {
                (top[neuron * Count + lane], constant.At(lane)) = (sign, sign * bias[neuron]);
            }
            else if (_objectives[lane] is ConjunctionObjective(_, var constraints))
            {
                for (var index = 0; index < constraints.Length; index++)
                {
                    var weight = _weights[lane][index];
                    AddToLane(top, lane, weight, constraints[index].Output);
                    AddToLane(inputs, lane, weight, constraints[index].Input);
                    constant.At(lane) += weight * (float)constraints[index].Constant;
                }
            }
        }

        return constant;
    }

    /// <summary>Shifts each mix toward the constraints that the relaxed solution is furthest from meeting.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Ascend(ReadOnlySpan<float> inputs, ReadOnlySpan<float> outputs, Lanes rate)
    {
        for (var lane = 0; lane < Count; lane++)
        {
            if (_objectives[lane] is not ConjunctionObjective(_, { Length: > 1 } constraints))
            {
                continue;
            }

            var (weights, momenta) = (_weights[lane], _momenta[lane]);
            var (mean, spread, total) = (0f, 1e-30f, 0f);
            for (var index = 0; index < weights.Length; index++)
            {
                var (input, output, constant, _) = constraints[index];
                momenta[index] = 0.5f * momenta[index] + (float)constant + DotWithLane(inputs, lane, input) + DotWithLane(outputs, lane, output);
                mean += weights[index] * momenta[index];
            }

            for (var index = 0; index < weights.Length; index++)
            {
                spread = MathF.Max(spread, MathF.Max(momenta[index] - mean, weights[index] * (mean - momenta[index])));
            }

            for (var index = 0; index < weights.Length; index++)
            {
                total += weights[index] = float.MaxNumber(weights[index] + rate.At(lane) * (weights[index] + 0.1f) * (momenta[index] - mean) / spread, 1e-12f);
            }

            for (var index = 0; index < weights.Length; index++)
            {
                weights[index] /= total;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddToLane(Span<float> blocks, int lane, float weight, double[] row)
    {
        for (var index = 0; index < row.Length; index++)
        {
            blocks[index * Count + lane] += weight * (float)row[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float DotWithLane(ReadOnlySpan<float> blocks, int lane, double[] row)
    {
        var sum = 0f;
        for (var index = 0; index < row.Length; index++)
        {
            sum += blocks[index * Count + lane] * (float)row[index];
        }

        return sum;
    }
}
