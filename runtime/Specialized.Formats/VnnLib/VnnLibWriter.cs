using System.Globalization;
using System.Numerics;
using System.Text;

namespace Specialized.Formats;

/// <summary>Writes a property as VNN-LIB 2.0, exactly.</summary>
internal sealed class VnnLibWriter(Specification specification, NetworkDeclaration declaration)
{
    // An ℓ1 ball has a face for each choice of signs.
    private const int MostAxesOfL1Ball = 12;

    private readonly string[] _inputs = Elements(declaration.Inputs);
    private readonly string[] _outputs = Elements(declaration.Tensors.Skip(declaration.Inputs.Length));

    /// <summary>The name of each element of some tensors, row-major and end to end.</summary>
    public static string[] Elements(IEnumerable<TensorInfo> tensors) =>
        [.. tensors.SelectMany(tensor => Enumerable.Range(0, tensor.Size), (tensor, flat) => tensor.Name + Indices(tensor.Shape, flat))];

    /// <summary>The version and the networks.</summary>
    public static string Declarations(NetworkDeclaration declaration)
    {
        static string Tensor(TensorInfo tensor) => $"{tensor.Name} {tensor.ElementType} [{string.Join(",", tensor.Shape)}]";
        var text = new StringBuilder("(vnnlib-version <2.0>)\n");
        foreach (var network in declaration.Runs.DefaultIfEmpty(declaration))
        {
            text.Append($"(declare-network {network.Name}\n");
            text.Append(network.EqualTo is null ? "" : $"    (equal-to {network.EqualTo})\n");
            text.Append(network.IsomorphicTo is null ? "" : $"    (isomorphic-to {network.IsomorphicTo})\n");
            Array.ForEach(network.Inputs, tensor => text.Append($"    (declare-input {Tensor(tensor)})\n"));
            Array.ForEach(network.Hidden, node => text.Append($"    (declare-hidden {Tensor(node.Tensor)} \"{node.OnnxName}\")\n"));
            Array.ForEach(network.Outputs, tensor => text.Append($"    (declare-output {Tensor(tensor)})\n"));
            text.Append(")\n");
        }

        return text.ToString();
    }

    /// <summary>All the digits of a decimal; or a quotient, for a number that has no end.</summary>
    public static string Number(Rational number)
    {
        var (rest, places) = (number.Denominator, 0);
        for (BigInteger common; !(common = BigInteger.GreatestCommonDivisor(rest, 10)).IsOne; places++)
        {
            rest /= common;
        }

        if (!rest.IsOne)
        {
            return $"(/ {Number(new Rational(number.Numerator, 1))} {Number(new Rational(number.Denominator, 1))})";
        }

        places = Math.Max(places, 1);
        var scaled = BigInteger.Abs(number.Numerator) * BigInteger.Pow(10, places) / number.Denominator;
        var digits = scaled.ToString(CultureInfo.InvariantCulture).PadLeft(places + 1, '0');
        return (number.Sign < 0 ? "-" : "") + digits.Insert(digits.Length - places, ".");
    }

    /// <exception cref="NotSupportedException">It has an ℓ1 ball with too many faces.</exception>
    public string Write()
    {
        var conjuncts = specification.Unsafe is Junction { IsAll: true } all ? all.Parts : [specification.Unsafe];
        var assertions = conjuncts.Select(Text).Concat(specification.Ball is { } ball ? Text(ball) : []);
        return Declarations(declaration) + string.Concat(assertions.Select(assertion => $"(assert {assertion})\n"));
    }

    private static string Indices(int[] shape, int flat)
    {
        var indices = new int[shape.Length];
        for (var axis = shape.Length - 1; axis >= 0; flat /= shape[axis--])
        {
            indices[axis] = flat % shape[axis];
        }

        return shape.Length == 0 ? "" : $"[{string.Join(",", indices)}]";
    }

    private static string Sum(string[] terms) => terms.Length == 1 ? terms[0] : $"(+ {string.Join(" ", terms)})";

    private IEnumerable<string> Text(InputBall ball)
    {
        var radius = Rational.From(ball.Radius);
        string[] steps = [.. _inputs.Select((input, axis) => $"(- {input} {Number(Rational.From(ball.Centre[axis]))})")];
        string Face(int signs) => Sum([.. steps.Select((step, axis) => (signs >> axis) % 2 == 0 ? step : $"(- {step})")]);
        return ball.IsEuclidean ? [$"(<= {Sum(Array.ConvertAll(steps, step => $"(* {step} {step})"))} {Number(radius * radius)})"]
            : steps.Length <= MostAxesOfL1Ball
                ? Enumerable.Range(0, 1 << steps.Length).Select(signs => $"(<= {Face(signs)} {Number(radius)})")
            : throw new NotSupportedException($"An ℓ1 ball of {steps.Length} inputs has too many faces to write as VNN-LIB.");
    }

    private string Text(Formula formula) => formula switch
    {
        Junction { Parts.Length: 0 } constant => $"({(constant.IsAll ? "<=" : "<")} {_inputs[0]} {_inputs[0]})",
        Junction junction => $"({(junction.IsAll ? "and" : "or")} {string.Join(" ", junction.Parts.Select(Text))})",
        Inequality { Summands: { Length: 1 } only } row when only[0].Coefficient.Sign < 0 =>
            $"({(row.IsStrict ? ">" : ">=")} {Text(only[0].Negated())} {Number(row.Constant)})",
        Inequality row => $"({(row.IsStrict ? "<" : "<=")} {Text(new LinearTerm(row.Summands, 0))} {Number(-row.Constant)})",
        _ => throw new InvalidOperationException("A comparison in float32 is written from its own text."),
    };

    private string Text(LinearTerm term) =>
        Sum([.. term.Summands.Select(Text), .. term.Constant.Sign == 0 ? [] : new[] { Number(term.Constant) }]);

    private string Text(Summand summand)
    {
        var (isOutput, index) = summand.Variable;
        var product = isOutput && index >= _outputs.Length ? specification.Products[index - _outputs.Length] : null;
        var variable = product is not null ? $"(* {Text(product.First)} {Text(product.Second)})"
            : isOutput ? _outputs[index]
            : _inputs[index];
        return summand.Coefficient == 1 ? variable : $"(* {Number(summand.Coefficient)} {variable})";
    }
}
