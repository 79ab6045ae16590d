using System.Numerics.Tensors;

namespace Specialized.Problems;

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
        var output = new float[problem.Topology.OutputCount];
        problem.Topology.Kernels.Evaluate(input, output);
        if (!input.All(float.IsFinite) || !output.All(float.IsFinite))
        {
            return null;
        }

        float ValueOf(Variable variable) => (variable.IsOutput ? output : input)[variable.Index];
        var isUnsafe = problem.Float32Query?.IsUnsafe(ValueOf)
            ?? problem.Specification.Unsafe.IsTrue(row => row.IsTrueAt(variable => Rational.From(ValueOf(variable))));
        static double[] Widened(float[] values) => Array.ConvertAll(values, value => (double)value);
        return isUnsafe ? new Counterexample(Widened(input), Widened(output)) : null;
    }

    private static Counterexample? OverTheReals(Problem problem, Region region, ExactPoint point)
    {
        var topology = problem.Topology;
        var inputs = point.Enclosure;
        var outputs = PointEnclosure.Outputs(topology, inputs);

        bool IsTrue(Inequality row, bool favourable) => row.Summands.All(term => !term.Variable.IsOutput)
            ? row.IsTrueAt(variable => point[variable.Index])
            : outputs is not null ? row.IsTrueAtCorner(inputs, outputs, favourable) : favourable;

        if (!region.Unsafe.IsTrue(row => IsTrue(row, favourable: true)))
        {
            return null;
        }

        var output = new double[topology.OutputCount];
        topology.Kernels.Evaluate(point.Doubles, output);
        if (problem.Specification.Unsafe.IsTrue(row => IsTrue(row, favourable: false)))
        {
            return new Counterexample(point.Doubles, output);
        }

        if (ExactEvaluator.Evaluate(topology.Graph, point, problem.Cancellation) is not { } exact
            || !problem.Specification.Unsafe.IsTrue(
                row => row.IsTrueAt(variable => variable.IsOutput ? exact[variable.Index] : point[variable.Index])))
        {
            return null;
        }

        return new Counterexample(
            point.Doubles, topology.Graph.EndsInSoftmax ? output : Array.ConvertAll(exact, value => value.ToDouble()));
    }
}
