using System.Numerics.Tensors;
using Specialized.Bounding;
using Specialized.Problems;

namespace Specialized.Replay;

/// <summary>Turns a candidate input into a counterexample only if it satisfies the whole property as written, beyond doubt.</summary>
internal static class ReplayGate
{
    public static Counterexample? Replay(Problem problem, Region region, ReadOnlySpan<double> candidate)
    {
        if (candidate.Length != region.Box.Dimension || TensorPrimitives.IsNaNAny(candidate))
        {
            return null;
        }

        // A float32 input survives being handed to the deployed network, so it is tried first.
        var narrow = ExactPoint.Nearest(region, candidate, preferFloat: true);
        if (problem.Arithmetic == Arithmetic.Float32)
        {
            return InFloat32(problem, narrow);
        }

        return OverTheReals(problem, region, narrow)
            ?? (ExactPoint.Nearest(region, candidate, preferFloat: false) is var wide && !wide.Doubles.SequenceEqual(narrow.Doubles)
                ? OverTheReals(problem, region, wide)
                : null);
    }

    private static Counterexample? InFloat32(Problem problem, ExactPoint point)
    {
        var input = Array.ConvertAll(point.Doubles, value => (float)value);
        var output = new float[problem.Network.OutputCount];
        problem.Network.Forward(input, output);
        if (!input.All(float.IsFinite) || !output.All(float.IsFinite))
        {
            return null;
        }

        var isUnsafe = problem.Specification.Unsafe.IsTrue(row => row.IsTrueAt(v => Rational.From((v.IsOutput ? output : input)[v.Index])));
        return isUnsafe ? new Counterexample(Array.ConvertAll(input, value => (double)value), Array.ConvertAll(output, value => (double)value)) : null;
    }

    private static Counterexample? OverTheReals(Problem problem, Region region, ExactPoint point)
    {
        var (network, inputs) = (problem.Network, point.Enclosure);
        var outputs = new Box(new double[network.OutputCount], new double[network.OutputCount]);
        var isBounded = IntervalArithmetic.BoundLastLayer(network, Arithmetic.Real, inputs.Lower, inputs.Upper, outputs.Lower, outputs.Upper);

        bool IsTrue(Inequality row, bool favourable) => row.Summands.All(term => !term.Variable.IsOutput)
            ? row.IsTrueAt(variable => point[variable.Index])
            : isBounded ? row.IsTrueAtCorner(inputs, outputs, favourable) : favourable;

        if (!region.Unsafe.IsTrue(row => IsTrue(row, favourable: true)))
        {
            return null;
        }

        var output = new double[network.OutputCount];
        network.Forward(point.Doubles, output);
        if (problem.Specification.Unsafe.IsTrue(row => IsTrue(row, favourable: false)))
        {
            return new Counterexample(point.Doubles, output);
        }

        if (ExactEvaluator.Evaluate(network.Graph, point, problem.Cancellation) is not { } exact
            || !problem.Specification.Unsafe.IsTrue(row => row.IsTrueAt(variable => variable.IsOutput ? exact[variable.Index] : point[variable.Index])))
        {
            return null;
        }

        return new Counterexample(point.Doubles, network.Graph.EndsInSoftmax ? output : Array.ConvertAll(exact, value => value.ToDouble()));
    }
}
