using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Passes;

/// <summary>The objectives of a batch, all of one kind, and the mix of functions that stands for each maximum.</summary>
internal sealed class LaneObjectives(NetworkStatus status)
{
    private const int Count = Blocks.FloatLanes;

    private readonly float[][] _weights = new float[Count][];
    private readonly float[][] _momenta = new float[Count][];
    private readonly List<int> _sums = [];
    private readonly double[] _input = new double[status.Topology.InputCount];
    private readonly double[] _output = new double[status.Topology.OutputCount];
    private DualProblem[] _batch = [];

    /// <summary>Some lane mixes several functions.</summary>
    public bool AreMixed { get; private set; }

    /// <summary>Not negative. Null for a sum.</summary>
    public float[]? Weights(int lane) => _batch[lane].Objective is MaximumObjective ? _weights[lane] : null;

    public void Load(DualProblem[] batch)
    {
        _batch = batch;
        _sums.Clear();
        AreMixed = false;
        for (var lane = 0; lane < batch.Length; lane++)
        {
            if (batch[lane].Objective is SumObjective(_, var sum, _) && _sums.BinarySearch(sum) is < 0 and var place)
            {
                _sums.Insert(~place, sum);
            }
            else if (batch[lane].Objective is MaximumObjective { Functions.Length: var count })
            {
                _weights[lane] = [.. batch[lane].Weights ?? Enumerable.Repeat(1f / count, count)];
                _momenta[lane] = new float[count];
                AreMixed |= count > 1;
            }
        }
    }

    /// <summary>Runs a whole backward pass for some of the batch, and returns the objectives' own constants.</summary>
    /// <param name="pass">The pass.</param>
    /// <param name="members">For each lane of the pass, which of the batch it takes.</param>
    /// <param name="rule">The lines.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Block<T> Run<T, TRule>(BackwardPass<T> pass, ReadOnlySpan<int> members, ref TRule rule)
        where T : unmanaged, INumber<T>
        where TRule : struct, IBackwardRule<T>, allows ref struct
    {
        pass.Start();
        var inputs = pass.Seed(0);
        var top = _sums.Count > 0 ? pass.Coefficients(status.Top) : pass.Seed(status.Top);
        foreach (var sum in _sums)
        {
            Block<T>.Of(top)[sum] = default;
        }

        Block<T> constant = default;
        for (var lane = 0; lane < members.Length; lane++)
        {
            if (_batch[members[lane]].Objective is SumObjective(var layer, var sum, var sign))
            {
                top[sum * Blocks.Lanes<T>() + lane] = T.CreateTruncating(sign);
                constant.At(lane) = T.CreateTruncating(sign * status.Topology.Layers[layer].Bias[sum]);
            }
            else if (_batch[members[lane]].Objective is MaximumObjective(var functions))
            {
                for (var index = 0; index < functions.Length; index++)
                {
                    var weight = T.CreateTruncating(_weights[members[lane]][index]);
                    functions[index].AddToLane(lane, weight, inputs, top);
                    constant.At(lane) += weight * T.CreateTruncating(functions[index].Constant);
                }
            }
        }

        if (_sums.Count > 0)
        {
            pass.PassBack(status.Top, CollectionsMarshal.AsSpan(_sums), ref rule);
        }

        pass.Run(status.Top, ref rule);
        return constant;
    }

    /// <summary>What a proof must allow for a lane's objective itself: a sum's slack, or the rounding of a mix.</summary>
    public double Error(int lane)
    {
        var bounds = status.Bounds;
        return _batch[lane].Objective switch
        {
            SumObjective(var layer, var sum, _) => bounds.Slack[bounds.Topology.Offsets[layer] + sum],
            MaximumObjective(var functions) => (bounds.Rounding.Gamma + 4 * functions.Length * RoundOff.Unit)
                * functions.Zip(_weights[lane], (function, weight) => weight >= 0 ? weight * function.Magnitude(bounds) : double.NaN).Sum(),
            _ => double.NaN,
        };
    }

    /// <summary>Shifts each mix toward the functions that are greatest at the relaxed solution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Ascend(Span<float> inputs, Span<float> outputs, Lanes rate)
    {
        for (var lane = 0; lane < _batch.Length; lane++)
        {
            if (_batch[lane].Objective is MaximumObjective({ Length: > 1 } functions))
            {
                inputs.ReadLane(lane, Array.Exists(functions, function => function.HasInputs) ? _input : []);
                outputs.ReadLane(lane, _output);
                Ascend(functions, _weights[lane], _momenta[lane], rate.At(lane));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Ascend(LinearFunction[] functions, float[] weights, float[] momenta, float rate)
    {
        var mean = 0f;
        for (var index = 0; index < weights.Length; index++)
        {
            momenta[index] = 0.5f * momenta[index] + (float)functions[index].ValueAt(_input, _output);
            mean += weights[index] * momenta[index];
        }

        var spread = 1e-30f;
        for (var index = 0; index < weights.Length; index++)
        {
            spread = MathF.Max(spread, MathF.Max(momenta[index] - mean, weights[index] * (mean - momenta[index])));
        }

        // Nearly a multiplicative update, but a weight near zero can recover.
        var total = 0f;
        for (var index = 0; index < weights.Length; index++)
        {
            var step = rate * (weights[index] + 0.1f) * (momenta[index] - mean) / spread;
            total += weights[index] = float.MaxNumber(weights[index] + step, 1e-12f);
        }

        foreach (ref var weight in weights.AsSpan())
        {
            weight /= total;
        }
    }
}
