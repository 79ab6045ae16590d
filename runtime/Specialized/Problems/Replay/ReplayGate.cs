using System.Numerics.Tensors;

namespace Specialized.Problems;

/// <summary>Turns a candidate input into a counterexample only if it satisfies the whole property as written, beyond doubt.</summary>
internal static class ReplayGate
{
    /// <param name="problem">The problem as it was posed.</param>
    /// <param name="region">Where the candidate was sought.</param>
    /// <param name="candidate">A point of the region's box, or near to it.</param>
    /// <param name="lift">If the region is one of a restated problem, turns its points into inputs.</param>
    public static Counterexample? Replay(Problem problem, Region region, double[] candidate, Func<ExactPoint, ExactPoint>? lift)
    {
        if (candidate.Length != region.Box.Dimension || TensorPrimitives.IsNaNAny<double>(candidate))
        {
            return null;
        }

        // A float32 input survives being handed to the deployed network, so it is tried first.
        var narrow = Nearest(preferFloat: true);
        return Check(narrow) ?? (problem.Arithmetic == Arithmetic.Real ? CheckIfOther(Nearest(preferFloat: false)) : null);

        Counterexample? CheckIfOther(ExactPoint wide) => wide.Doubles.SequenceEqual(narrow.Doubles) ? null : Check(wide);

        ExactPoint Nearest(bool preferFloat)
        {
            var point = region.Ball is null ? candidate : [.. candidate];
            region.Ball?.PullInside(point, margin: preferFloat ? 1e-5 : 1e-11);
            return ExactPoint.Nearest(region, point, preferFloat);
        }

        Counterexample? Check(ExactPoint searched)
        {
            var point = lift?.Invoke(searched) ?? searched;
            var found = problem.Arithmetic == Arithmetic.Float32
                ? InFloat32(problem, point)
                : OverTheReals(problem, lift is null ? region.Unsafe : problem.Specification.Unsafe, point);
            found?.Searched = searched.Doubles;
            return found;
        }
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
        Rational InputAt(int axis) => Rational.From(input[axis]);
        var isUnsafe = problem.Specification.Ball?.Contains(InputAt) != false
            && (problem.Float32Query?.IsUnsafe(ValueOf) ?? IsUnsafe(problem, InputAt, output.Select(value => Rational.From(value))));
        static double[] Widened(float[] values) => Array.ConvertAll(values, value => (double)value);
        return isUnsafe ? new Counterexample(Widened(input), Widened(output)) : null;
    }

    private static bool IsUnsafe(Problem problem, Func<int, Rational> input, IEnumerable<Rational> outputs)
    {
        var values = ProductValues.Exact(problem.Specification, input, outputs);
        Rational ValueOf(Variable variable) => variable.IsOutput ? values[variable.Index] : input(variable.Index);
        return problem.Specification.Unsafe.IsTrue(row => row.IsTrueAt(ValueOf));
    }

    /// <param name="problem">The problem.</param>
    /// <param name="necessary">A formula that every unsafe point of the region meets, which may be quicker to test than the whole.</param>
    /// <param name="point">The input.</param>
    private static Counterexample? OverTheReals(Problem problem, Formula necessary, ExactPoint point)
    {
        var topology = problem.Topology;
        var inputs = point.Enclosure;
        var outputs = PointEnclosure.Outputs(topology, inputs) is { } own
            ? ProductValues.Enclose(problem.Specification, inputs, own)
            : null;

        bool IsTrue(Inequality row, bool favourable) => row.Summands.All(term => !term.Variable.IsOutput)
            ? row.IsTrueAt(variable => point[variable.Index])
            : outputs is not null ? row.IsTrueAtCorner(inputs, outputs, favourable) : favourable;

        if (!necessary.IsTrue(row => IsTrue(row, favourable: true)) || problem.Specification.Ball?.Contains(axis => point[axis]) == false)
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
            || !IsUnsafe(problem, axis => point[axis], exact))
        {
            return null;
        }

        return new Counterexample(point.Doubles, topology.Graph.OmitsSoftmax ? output : Array.ConvertAll(exact, value => value.ToDouble()));
    }
}
