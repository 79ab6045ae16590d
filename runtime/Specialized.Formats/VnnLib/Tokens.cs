namespace Specialized.Formats;

/// <summary>The tokens of a VNN-LIB file, one at a time: brackets, commas, quoted strings and words.</summary>
internal sealed class Tokens
{
    private readonly string _text;
    private readonly string?[] _recentWords = new string?[256];
    private int _position;
    private int _scanLine = 1;
    private int _currentLine = 1;
    private int _currentOffset;

    public Tokens(string file, string text, int start = 0)
    {
        File = file;
        _text = text;
        _position = start;
        Current = Scan();
    }

    public string File { get; }

    /// <summary>The token that <see cref="Take"/> gives next; empty at the end of the file.</summary>
    public string Current { get; private set; }

    /// <summary>The line of the token that was taken last.</summary>
    public int Line { get; private set; } = 1;

    /// <summary>Where <see cref="Current"/> stands.</summary>
    public Place Next => new(_currentLine, _currentOffset);

    public bool AtEnd => Current.Length == 0;

    public string Take()
    {
        if (AtEnd)
        {
            throw Error("the file ends inside a parenthesis; it is truncated, or a ')' is missing");
        }

        var taken = Current;
        Line = _currentLine;
        Current = Scan();
        return taken;
    }

    public bool TryTake(string token)
    {
        var matches = Current == token;
        if (matches)
        {
            Take();
        }

        return matches;
    }

    /// <summary>Takes '(' and <paramref name="name"/> if both come next.</summary>
    public bool TryTakeOpening(string name)
    {
        if (Current != "(")
        {
            return false;
        }

        var before = (_position, _scanLine, _currentLine, _currentOffset);
        var matches = Scan() == name;
        (_position, _scanLine, _currentLine, _currentOffset) = before;
        return matches && TryTake("(") && TryTake(name);
    }

    public void Expect(string token)
    {
        if (Take() is var taken && taken != token)
        {
            throw Error($"expected '{token}', but found {InputFile.Quote(taken)}");
        }
    }

    /// <summary>Skips past the ')' that closes the innermost open parenthesis.</summary>
    public void SkipRest()
    {
        for (var open = 1; open > 0;)
        {
            open += Take() switch { "(" => 1, ")" => -1, _ => 0 };
        }
    }

    public void CheckDepth(int depth)
    {
        if (depth > Limits.Nesting)
        {
            throw Error($"the assertion is nested deeper than the limit of {Limits.Nesting}");
        }
    }

    public InputException Error(string cause) => InputException.AtLine(File, Line, cause);

    private static bool IsBlank(char character) => char.IsWhiteSpace(character) || character == '\uFEFF';

    private static bool EndsWord(char character) => character is '(' or ')' or '[' or ']' or ',' or ';' or '"' || IsBlank(character);

    private static string? Punctuation(char character) =>
        character switch { '(' => "(", ')' => ")", '[' => "[", ']' => "]", ',' => ",", _ => null };

    private string Scan()
    {
        for (var inComment = false; _position < _text.Length; _position++)
        {
            var character = _text[_position];
            inComment = character != '\n' && (inComment || character == ';');
            _scanLine += character == '\n' ? 1 : 0;
            if (!inComment && !IsBlank(character))
            {
                _currentLine = _scanLine;
                _currentOffset = _position;
                return ScanToken();
            }
        }

        return "";
    }

    private string ScanToken()
    {
        var start = _position++;
        if (Punctuation(_text[start]) is { } punctuation)
        {
            return punctuation;
        }

        if (_text[start] is '"' or '|')
        {
            var end = _text.IndexOf(_text[start], _position);
            if (end < 0)
            {
                throw InputException.AtLine(File, _scanLine, $"a {_text[start]} is never closed");
            }

            for (; _position <= end; _position++)
            {
                _scanLine += _text[_position] == '\n' ? 1 : 0;
            }
        }
        else
        {
            while (_position < _text.Length && !EndsWord(_text[_position]))
            {
                _position++;
            }
        }

        return Word(start, _position - start);
    }

    // Most words are the same few keywords, which need no new string.
    private string Word(int start, int length)
    {
        ref var recent = ref _recentWords[(_text[start] + 31L * length) % _recentWords.Length];
        return recent?.Length == length && string.CompareOrdinal(recent, 0, _text, start, length) == 0
            ? recent
            : recent = _text.Substring(start, length);
    }
}
