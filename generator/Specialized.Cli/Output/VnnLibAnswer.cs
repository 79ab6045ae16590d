using System.Globalization;
using System.Text;

namespace Specialized.Cli;

/// <summary>
/// A result as VNN-LIB writes it: the verdict alone on a line, then any assignment in the format of the property's
/// version. An output that has no finite value there is left out.
/// </summary>
internal static class VnnLibAnswer
{
    public static string Of(Result result, Specification? specification)
    {
        var assignment = result.Counterexample is not { } found ? ""
            : specification?.Declaration is { } declaration ? Tensors(found, declaration)
            : Pairs(found);
        return $"{Words.Verdict(result)}\n{assignment}";
    }

    private static string Pairs(Counterexample found)
    {
        var text = new StringBuilder("(");
        void Append(char letter, IReadOnlyList<double> values)
        {
            foreach (var index in Enumerable.Range(0, values.Count).Where(index => double.IsFinite(values[index])))
            {
                text.Append(text.Length > 1 ? "\n (" : "(");
                text.Append(CultureInfo.InvariantCulture, $"{letter}_{index} {Words.Literal(values[index])})");
            }
        }

        Append('X', found.Input);
        Append('Y', found.Output);
        return text.Append(")\n").ToString();
    }

    // A query declares its hidden nodes before its outputs, but the network computes them after.
    private static string Tensors(Counterexample found, NetworkDeclaration declaration)
    {
        var text = new StringBuilder();
        void Append(IEnumerable<TensorInfo> tensors, IReadOnlyList<double> values, int next)
        {
            foreach (var tensor in tensors)
            {
                var elements = values.Skip(next).Take(tensor.Size).ToList();
                next += tensor.Size;
                if (elements.TrueForAll(double.IsFinite))
                {
                    text.AppendJoin(' ', tensor.Name, tensor.ElementType, Words.Shape(tensor)).Append('\n');
                    elements.ForEach(element => text.Append(Words.Literal(element)).Append('\n'));
                }
            }
        }

        int firstInput = 0, firstOutput = 0;
        foreach (var run in declaration.Runs.DefaultIfEmpty(declaration))
        {
            var firstHidden = firstOutput + run.Outputs.Sum(tensor => tensor.Size);
            Append(run.Inputs, found.Input, firstInput);
            Append(run.Hidden.Select(node => node.Tensor), found.Output, firstHidden);
            Append(run.Outputs, found.Output, firstOutput);
            firstInput += run.Inputs.Sum(tensor => tensor.Size);
            firstOutput = firstHidden + run.Hidden.Sum(node => node.Tensor.Size);
        }

        return text.ToString();
    }
}
