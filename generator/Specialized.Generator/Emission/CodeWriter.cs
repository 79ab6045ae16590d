using System.Text;

namespace Specialized.Generator.Emission;

/// <summary>Builds indented C#, with a blank line after each closing brace that more code follows.</summary>
internal sealed class CodeWriter
{
    private const int Indent = 4;
    private const int Width = 120;

    private readonly StringBuilder _text = new();
    private int _depth;
    private bool _wantsGap;
    private bool _atStart = true;

    public void Line(string line)
    {
        if (_wantsGap && !_atStart)
        {
            _text.Append('\n');
        }

        _text.Append(' ', Indent * _depth).Append(line).Append('\n');
        _wantsGap = _atStart = false;
    }

    public void Lines(IEnumerable<string> lines)
    {
        foreach (var line in lines)
        {
            Line(line);
        }
    }

    /// <summary>Writes a statement of many parts, and continues it on further lines where it would grow too long.</summary>
    public void Statement(string start, IEnumerable<string> parts)
    {
        var line = start;
        foreach (var part in parts)
        {
            if (Indent * _depth + line.Length + part.Length < Width)
            {
                line += part;
                continue;
            }

            Line(line);
            line = new string(' ', Indent) + part.TrimStart();
        }

        Line($"{line};");
    }

    public void Gap() => _wantsGap = true;

    /// <summary>Writes a header, if any, and a pair of braces around what is written until the result is disposed.</summary>
    public Scope Block(string? header = null)
    {
        if (header is not null)
        {
            Line(header);
        }

        Line("{");
        _depth++;
        _atStart = true;
        return new Scope(this);
    }

    /// <summary>Opens a method that the JIT optimises on its first call.</summary>
    public Scope Kernel(string comment, string signature)
    {
        Gap();
        Line($"// {comment}");
        Line("[MethodImpl(MethodImplOptions.AggressiveOptimization)]");
        return Block(signature);
    }

    public override string ToString() => _text.ToString();

    public readonly struct Scope(CodeWriter code) : IDisposable
    {
        public void Dispose()
        {
            code._depth--;
            code._wantsGap = false;
            code.Line("}");
            code.Gap();
        }
    }
}
